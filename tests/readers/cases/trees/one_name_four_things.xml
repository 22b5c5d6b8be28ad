<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="site">
    <define-gate name="top"><and><event name="fan" type="gate"/><gate name="hall.hot"/></and></define-gate>
    <define-gate name="fan" role="private"><or><basic-event name="fan"/><basic-event name="site.hall.fan"/></or></define-gate>
    <define-component name="hall" role="private">
      <define-gate name="hot"><or><event name="fan"/><event name="door"/></or></define-gate>
      <define-basic-event name="fan"><parameter name="fan"/></define-basic-event>
    </define-component>
    <define-parameter name="fan" role="private"><float value="0.9"/></define-parameter>
  </define-fault-tree>
  <model-data>
    <define-parameter name="fan"><float value="0.02"/></define-parameter>
    <define-basic-event name="fan"><float value="0.1"/></define-basic-event>
    <define-basic-event name="door"><float value="0.3"/></define-basic-event>
  </model-data>
</opsa-mef>
