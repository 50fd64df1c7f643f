// Written by `castile generate`. Generate it again instead of editing it.
import { defineContract } from 'castile/generated/v1';
import type { ShopTypes } from './shop.js';

export type * from './shop.js';

/** Give it to `getService`, or to the Fastify plugin beside an implementation. */
export const contract = defineContract<ShopTypes>({
  integers: 'number',
  documents: {
    entry: 'shop.wsdl',
    files: {
      'shop.wsdl': `<?xml version="1.0" encoding="UTF-8"?>
<definitions name="Shop" targetNamespace="urn:shop" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:shop"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
  <types>
    <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:shop" elementFormDefault="qualified">
      <simpleType name="Status">
        <restriction base="string"><enumeration value="new"/><enumeration value="paid"/></restriction>
      </simpleType>
      <simpleType name="Sizes"><list itemType="int"/></simpleType>
      <simpleType name="Limit"><union memberTypes="int t:Status"/></simpleType>
      <complexType name="Money">
        <simpleContent><extension base="decimal"><attribute name="currency" type="string"/></extension></simpleContent>
      </complexType>
      <complexType name="Party" abstract="true"><sequence><element name="name" type="string"/></sequence></complexType>
      <complexType name="Person">
        <complexContent>
          <extension base="t:Party"><sequence><element name="born" type="date"/></sequence></extension>
        </complexContent>
      </complexType>
      <complexType name="Company">
        <complexContent>
          <extension base="t:Party"><sequence><element name="staff" type="long"/></sequence></extension>
        </complexContent>
      </complexType>
      <complexType name="Payment">
        <choice>
          <element name="iban" type="string"/>
          <sequence><element name="card" type="string"/><element name="expires" type="gYearMonth"/></sequence>
        </choice>
      </complexType>
      <element name="delivery" abstract="true"/>
      <element name="post" type="string" substitutionGroup="t:delivery"/>
      <element name="locker" type="int" substitutionGroup="t:delivery"/>
      <complexType name="Note" mixed="true">
        <sequence><\x61ny namespace="##any" processContents="lax" minOccurs="0" maxOccurs="unbounded"/></sequence>
        <anyAttribute processContents="lax"/>
      </complexType>
      <complexType name="Order">
        <annotation><documentation>What a customer asked for.</documentation></annotation>
        <sequence>
          <element name="id" type="long"/>
          <element name="status" type="t:Status"/>
          <element name="buyer" type="t:Party"/>
          <element name="payment" type="t:Payment"/>
          <element ref="t:delivery"/>
          <element name="total" type="t:Money" nillable="true" minOccurs="0"/>
          <element name="placed" type="dateTime" minOccurs="0"/>
          <element name="scan" type="base64Binary" minOccurs="0"/>
          <element name="sizes" type="t:Sizes" minOccurs="0"/>
          <element name="limit" type="t:Limit" minOccurs="0"/>
          <element name="note" type="t:Note" minOccurs="0"/>
          <element name="extra" minOccurs="0" maxOccurs="unbounded"/>
          <element name="part" type="t:Order" nillable="true" minOccurs="0" maxOccurs="unbounded"/>
        </sequence>
        <attribute name="status" type="boolean"/>
      </complexType>
      <element name="Session" type="string"/>
      <element name="Quota" type="long"/>
      <element name="Refusal"><complexType><sequence><element name="retryIn" type="int"/></sequence></complexType></element>
      <element name="place">
        <complexType>
          <sequence><element name="order" type="t:Order"/><element name="coupon" type="string" minOccurs="0"/></sequence>
        </complexType>
      </element>
      <element name="placeResponse"><complexType><sequence><element name="placed" type="t:Order"/></sequence></complexType></element>
      <element name="review"><complexType><sequence><element name="status" type="t:Status"/></sequence></complexType></element>
      <element name="reviewResponse"><complexType><sequence><element name="status" type="t:Status"/></sequence></complexType></element>
      <element name="split"><complexType><sequence><element name="rest" type="int"/></sequence></complexType></element>
      <element name="splitResponse">
        <complexType>
          <sequence><element name="rest" type="int"/><element name="low" type="int"/><element name="high" type="int"/></sequence>
        </complexType>
      </element>
      <element name="count"><complexType/></element>
      <element name="countResponse"><complexType><sequence><element name="orders" type="long"/></sequence></complexType></element>
      <element name="ping"><complexType/></element>
    </schema>
  </types>
  <message name="place"><part name="parameters" element="t:place"/></message>
  <message name="placeResponse"><part name="parameters" element="t:placeResponse"/></message>
  <message name="review"><part name="parameters" element="t:review"/></message>
  <message name="reviewResponse"><part name="parameters" element="t:reviewResponse"/></message>
  <message name="split"><part name="parameters" element="t:split"/></message>
  <message name="splitResponse"><part name="parameters" element="t:splitResponse"/></message>
  <message name="count"><part name="parameters" element="t:count"/></message>
  <message name="countResponse"><part name="parameters" element="t:countResponse"/></message>
  <message name="ping"><part name="parameters" element="t:ping"/></message>
  <message name="Refusal"><part name="fault" element="t:Refusal"/></message>
  <message name="Headers"><part name="session" element="t:Session"/><part name="quota" element="t:Quota"/></message>
  <portType name="ShopPortType">
    <operation name="place">
      <input message="t:place"/><output message="t:placeResponse"/><fault name="Refused" message="t:Refusal"/>
    </operation>
    <operation name="review"><input message="t:review"/><output message="t:reviewResponse"/></operation>
    <operation name="split"><input message="t:split"/><output message="t:splitResponse"/></operation>
  </portType>
  <portType name="AdminPortType">
    <operation name="count"><input message="t:count"/><output message="t:countResponse"/></operation>
    <operation name="ping"><input message="t:ping"/></operation>
  </portType>
  <binding name="ShopBinding" type="t:ShopPortType">
    <soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="place">
      <input><soap:body use="literal"/><soap:header message="t:Headers" part="session" use="literal"/></input>
      <output><soap:body use="literal"/><soap:header message="t:Headers" part="quota" use="literal"/></output>
      <fault name="Refused"><soap:fault name="Refused" use="literal"/></fault>
    </operation>
    <operation name="review">
      <input><soap:body use="literal"/></input>
      <output><soap:body use="literal"/></output>
    </operation>
    <operation name="split">
      <input><soap:body use="literal"/></input>
      <output><soap:body use="literal"/></output>
    </operation>
  </binding>
  <binding name="AdminBinding" type="t:AdminPortType">
    <soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="count">
      <input><soap:body use="literal"/></input>
      <output><soap:body use="literal"/></output>
    </operation>
    <operation name="ping">
      <input><soap:body use="literal"/></input>
    </operation>
  </binding>
  <service name="Shop">
    <port name="ShopPort" binding="t:ShopBinding"><soap:address location="http://127.0.0.1:1/shop"/></port>
    <port name="AdminPort" binding="t:AdminBinding"><soap:address location="http://127.0.0.1:1/admin"/></port>
  </service>
</definitions>
`,
    },
  },
});
