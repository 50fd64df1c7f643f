// Written by `castile generate`. Generate it again instead of editing it.
import { defineContract } from 'castile/generated/v1';
import type { DoorTypes } from './door.js';

export type * from './door.js';

/** Give it to `getService`, or to the Fastify plugin beside an implementation. */
export const contract = defineContract<DoorTypes>({
  components: [
    {
      className: 'Door',
      methods: [
        'open',
      ],
      scope: 'composite',
      bindings: [
        {
          kind: 'soap',
        },
      ],
      properties: [],
      references: [],
    },
  ],
  classes: {
    probe: class Unminified {},
    modules: [
      {
        load: () => import('../Door.js'),
        names: {
          Locked: 'Locked',
        },
      },
    ],
  },
  documents: {
    entry: 'Door.wsdl',
    files: {
      'Door.wsdl': `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions name="Door" targetNamespace="http://Door" xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:tns="http://Door">
  <wsdl:types>
    <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="http://Door" xmlns:castile="urn:castile:schema" targetNamespace="http://Door" elementFormDefault="qualified" castile:typing="structural">
      <xs:element name="Locked" type="tns:Locked"/>
      <xs:element name="open">
        <xs:complexType>
          <xs:sequence/>
        </xs:complexType>
      </xs:element>
      <xs:element name="openResponse">
        <xs:complexType>
          <xs:sequence/>
        </xs:complexType>
      </xs:element>
      <xs:complexType name="Locked" castile:class="Locked">
        <xs:sequence/>
      </xs:complexType>
    </xs:schema>
  </wsdl:types>
  <wsdl:message name="openRequest">
    <wsdl:part name="parameters" element="tns:open"/>
  </wsdl:message>
  <wsdl:message name="openResponse">
    <wsdl:part name="parameters" element="tns:openResponse"/>
  </wsdl:message>
  <wsdl:message name="Locked">
    <wsdl:part name="fault" element="tns:Locked"/>
  </wsdl:message>
  <wsdl:portType name="DoorPortType">
    <wsdl:operation name="open">
      <wsdl:input message="tns:openRequest"/>
      <wsdl:output message="tns:openResponse"/>
      <wsdl:fault name="Locked" message="tns:Locked"/>
    </wsdl:operation>
  </wsdl:portType>
  <wsdl:binding name="DoorBinding" type="tns:DoorPortType">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="open">
      <soap:operation soapAction="http://Door/open"/>
      <wsdl:input>
        <soap:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap:body use="literal"/>
      </wsdl:output>
      <wsdl:fault name="Locked">
        <soap:fault name="Locked" use="literal"/>
      </wsdl:fault>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:binding name="DoorBindingSoap12" type="tns:DoorPortType">
    <soap12:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="open">
      <soap12:operation soapAction="http://Door/open"/>
      <wsdl:input>
        <soap12:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap12:body use="literal"/>
      </wsdl:output>
      <wsdl:fault name="Locked">
        <soap12:fault name="Locked" use="literal"/>
      </wsdl:fault>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:service name="DoorService">
    <wsdl:port name="DoorPort" binding="tns:DoorBinding">
      <soap:address location="http://127.0.0.1:8080/Door"/>
    </wsdl:port>
    <wsdl:port name="DoorPortSoap12" binding="tns:DoorBindingSoap12">
      <soap12:address location="http://127.0.0.1:8080/Door"/>
    </wsdl:port>
  </wsdl:service>
</wsdl:definitions>
`,
    },
  },
});
