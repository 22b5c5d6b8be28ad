<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="crew">
    <define-gate name="missed"><basic-event name="operator"/></define-gate>
    <define-basic-event name="operator">
      <histogram>
        <float value="0"/>
        <bin><float value="30"/><float value="0.01"/></bin>
        <bin><float value="100"/><float value="0.03"/></bin>
      </histogram>
    </define-basic-event>
  </define-fault-tree>
</opsa-mef>
