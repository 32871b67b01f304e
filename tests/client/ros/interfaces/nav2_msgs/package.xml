<?xml version="1.0"?>
<package format="3">
  <name>nav2_msgs</name>
  <version>0.0.0</version>
  <description>For Feint's tests: definitions with the fields of the real package's.</description>
  <maintainer email="nobody@example.invalid">Feint</maintainer>
  <license>As Feint</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
