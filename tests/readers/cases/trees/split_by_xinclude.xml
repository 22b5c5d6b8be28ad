<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
  <define-fault-tree name="feed">
    <define-gate name="no_feed"><and><gate name="left.train.lost"/><gate name="right.train.lost"/></and></define-gate>
    <define-component name="left" role="private"><xi:include href="plant/train.xml"/></define-component>
    <define-component name="right" role="private"><xi:include href="./plant/train.xml"/></define-component>
  </define-fault-tree>
  <xi:include href="plant/failure%20data.xml" xpointer="xpointer(/opsa-mef/*)"/>
</opsa-mef>
