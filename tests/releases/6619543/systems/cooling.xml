<?xml version="1.0"?>
<!-- Illustrative: the figures are made up, and describe no real product. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><gate name="train_a_and_b"/><basic-event name="tank"/></or>
    </define-gate>
    <define-gate name="train_a_and_b">
      <and><gate name="train_a"/><gate name="train_b"/></and>
    </define-gate>
    <define-gate name="train_a">
      <or><basic-event name="pump_a"/><gate name="no_power"/></or>
    </define-gate>
    <define-gate name="train_b">
      <or><basic-event name="pump_b"/><gate name="no_power"/></or>
    </define-gate>
    <define-gate name="no_power">
      <and><basic-event name="grid"/><basic-event name="generator"/></and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump_rate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="pump_a">
      <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump_b">
      <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="grid"><float value="0.1"/></define-basic-event>
    <define-basic-event name="generator"><float value="0.05"/></define-basic-event>
    <define-basic-event name="tank"><float value="0.0002"/></define-basic-event>
  </model-data>
</opsa-mef>
