<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="supply">
    <define-gate name="dark"><basic-event name="grid"/></define-gate>
    <define-parameter name="yearly" unit="years-1"><float value="0.2"/></define-parameter>
    <define-parameter name="hourly" unit="hours-1">
      <div><parameter name="yearly" unit="years-1"/><int value="365"/><int value="24"/></div>
    </define-parameter>
    <define-basic-event name="grid"><exponential><parameter name="hourly"/><system-mission-time unit="hours"/></exponential></define-basic-event>
  </define-fault-tree>
</opsa-mef>
