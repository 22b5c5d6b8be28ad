<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="tank">
    <define-gate name="spill">
      <or><basic-event name="level switch"/><and><house-event name="bypassed"/><basic-event name="valve"/></and></or>
    </define-gate>
    <define-house-event name="bypassed"/>
    <define-parameter name="rate" unit="FIT"><float value=" 2500 "/></define-parameter>
    <define-parameter name="watch" unit="days"><float value="100"/></define-parameter>
    <define-basic-event name="level switch" repairable="yes"><exponential><parameter name="rate"/><parameter name="watch"/></exponential></define-basic-event>
    <define-basic-event name="valve"><float value="5%"/></define-basic-event>
    <define-basic-event name="hose"><float value="0.01"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
