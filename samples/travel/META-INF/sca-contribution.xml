<?xml version="1.0" encoding="UTF-8"?>
<contribution xmlns="http://docs.oasis-open.org/ns/opencsa/sca/200912" xmlns:travel="urn:travel">
  <deployable composite="travel:Travel"/>
</contribution>
