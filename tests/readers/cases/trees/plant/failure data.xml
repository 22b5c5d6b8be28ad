<opsa-mef>
  <model-data>
    <define-parameter name="pump_rate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="power"><float value="0.003"/></define-basic-event>
  </model-data>
</opsa-mef>
