<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="standby">
    <define-gate name="no_diesel"><and><basic-event name="DG-1"/><basic-event name="DG-2"/></and></define-gate>
    <define-basic-event name="DG-1">
      <periodic-test>
        <float value="4e-5"/><float value="1e-3"/><float value="0.05"/><int value="720"/><int value="360"/><float value="0.002"/>
        <int value="4"/><bool value="false"/><float value="0.9"/><float value="0.01"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="DG-2">
      <periodic-test>
        <float value="4e-5"/><float value="1e-3"/><float value="0.05"/><int value="720"/><int value="720"/><float value="0.002"/>
        <int value="4"/><bool value="true"/><float value="0.9"/><float value="0.01"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
  </define-fault-tree>
</opsa-mef>
