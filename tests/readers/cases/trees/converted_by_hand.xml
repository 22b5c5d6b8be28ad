<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="supply">
    <define-gate name="dark"><basic-event name="grid"/></define-gate>
    <define-parameter name="outages" unit="years-1"><float value="0.2"/></define-parameter>
    <define-basic-event name="grid">
      <exponential><parameter name="outages"/><div><system-mission-time/><int value="8760"/></div></exponential>
    </define-basic-event>
  </define-fault-tree>
</opsa-mef>
