<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="trip">
    <define-gate name="no_trip"><or><event name="card"/><event name="valve"/><event name="seal"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="chip" unit="fit"><int value="120"/></define-parameter>
    <define-parameter name="relay" unit="years-1"><float value="0.002"/></define-parameter>
    <define-parameter name="card_rate" unit="hours-1">
      <add><mul><int value="4"/><parameter name="chip"/></mul><parameter name="relay"/></add>
    </define-parameter>
    <define-parameter name="valve_mtbf" unit="years"><float value="40"/></define-parameter>
    <define-parameter name="proof_test" unit="years"><float value="0.75"/></define-parameter>
    <define-parameter name="seal_life" unit="years"><float value="10"/></define-parameter>
    <define-basic-event name="card"><exponential><parameter name="card_rate"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="valve">
      <periodic-test>
        <div><int value="1"/><parameter name="valve_mtbf"/></div>
        <parameter name="proof_test"/><parameter name="proof_test"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="seal">
      <Weibull><parameter name="seal_life"/><float value="2"/><float value="0"/><float value="4380"/></Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>
