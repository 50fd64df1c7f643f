<?xml version="1.0" encoding="UTF-8"?>
<letter xmlns="urn:letters">
  <body>Dear <name>customer</name>, we are sorry that your <product>order</product> came late.</body>
</letter>
