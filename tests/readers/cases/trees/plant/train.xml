<define-component name="train">
  <define-gate name="lost"><or><basic-event name="pump"/><basic-event name="power"/></or></define-gate>
  <define-basic-event name="pump"><exponential><parameter name="pump_rate"/><system-mission-time/></exponential></define-basic-event>
</define-component>
