<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="drive">
    <label>The rate follows the duty, and the belt wears only after its first 2,000 hours</label>
    <define-gate name="stopped"><or><basic-event name="motor"/><basic-event name="belt"/></or></define-gate>
    <define-parameter name="duty" unit="int"><int value="2"/></define-parameter>
    <define-parameter name="outdoors" unit="bool"><bool value="true"/></define-parameter>
    <define-basic-event name="motor">
      <attributes><attribute name="source" value="made up"/></attributes>
      <exponential>
        <switch>
          <case><eq><parameter name="duty"/><int value="1"/></eq><float value="1.0E-006"/></case>
          <case><and><geq><parameter name="duty"/><int value="2"/></geq><parameter name="outdoors"/></and><float value="8.0E-006"/></case>
          <float value="3.0E-006"/>
        </switch>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="belt">
      <ite><gt><system-mission-time/><int value="2000"/></gt><float value=".02"/><float value="0"/></ite>
    </define-basic-event>
  </define-fault-tree>
</opsa-mef>
