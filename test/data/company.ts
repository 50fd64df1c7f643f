import { dasOf, element, MANY, qualified, sequence } from '../helpers/schemas.js';

export const companyDas = () =>
  dasOf(
    `<xs:element name="company" type="t:Company"/>
    <xs:complexType name="Company">
      ${sequence(element('address', 't:Address', 'minOccurs="0" nillable="true"'), element('department', 't:Department', MANY), element('motto', 't:Prose', 'minOccurs="0"'))}
      <xs:attribute name="name" type="xs:string" use="required"/>
    </xs:complexType>
    <xs:complexType name="Address">${sequence(element('city'), element('since', 'xs:dateTime', 'minOccurs="0"'), element('map', 'xs:hexBinary', 'minOccurs="0"'))}</xs:complexType>
    <xs:complexType name="Department">
      <xs:annotation><xs:documentation>A part of the company.</xs:documentation></xs:annotation>
      ${sequence(element('employee', 't:Employee', MANY), element('budget', 't:Money', 'minOccurs="0"'))}
      <xs:attribute name="name" type="xs:string"/>
    </xs:complexType>
    <xs:complexType name="Employee">
      ${sequence(element('name'), element('salary', 'xs:decimal', 'minOccurs="0"'), element('skill', 't:Skill', MANY))}
      <xs:attribute name="id" type="xs:ID"/><xs:attribute name="manager" type="xs:boolean" default="false"/>
    </xs:complexType>
    <xs:complexType name="Intern"><xs:complexContent><xs:extension base="t:Employee">${sequence(element('school'))}</xs:extension></xs:complexContent></xs:complexType>
    <xs:simpleType name="Skill"><xs:restriction base="xs:token"><xs:maxLength value="10"/></xs:restriction></xs:simpleType>
    <xs:complexType name="Money"><xs:simpleContent><xs:extension base="xs:long"><xs:attribute name="currency" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType>
    <xs:complexType name="Prose" mixed="true"><xs:choice ${MANY}>${element('b')}${element('i')}</xs:choice></xs:complexType>`,
    qualified('urn:company'),
  );

export const COMPANY_XML =
  '<company xmlns="urn:company" name="Example"><department name="Shoes">' +
  '<employee id="E1"><name>Al</name><salary>1000</salary><skill>heel</skill><skill>lace</skill></employee>' +
  '<employee id="E2" manager="true"><name>Bo</name><salary>1200</salary></employee>' +
  '<budget currency="EUR">5000</budget></department>' +
  '<department name="Hats"><employee id="E3"><name>Cy</name></employee></department>' +
  '<motto>We <b>fit</b> you <i>well</i>, <b>always</b>.</motto></company>';
