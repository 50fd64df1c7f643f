// Written by `castile generate`. Generate it again instead of editing it.
import { defineContract } from 'castile/generated/v1';
import type { TillTypes } from './till.js';

export type * from './till.js';

/** Give it to `getService`, or to the Fastify plugin beside an implementation. */
export const contract = defineContract<TillTypes>({
  components: [
    {
      className: 'Till',
      methods: [
        'price',
      ],
      scope: 'composite',
      bindings: [
        {
          kind: 'soap',
          path: '/till',
        },
      ],
      properties: [
        {
          field: 'fee',
          optional: false,
          builtIn: 'double',
        },
      ],
      references: [
        {
          field: 'rates',
          optional: false,
          local: 1,
        },
        {
          field: 'remoteRates',
          optional: false,
          location: 'http://127.0.0.1:1/Rates',
          soap: {
            entry: 'Rates.wsdl',
            files: {
              'Rates.wsdl': `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions name="Rates" targetNamespace="http://Rates" xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:tns="http://Rates">
  <wsdl:types>
    <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="http://Rates" xmlns:castile="urn:castile:schema" targetNamespace="http://Rates" elementFormDefault="qualified" castile:typing="structural">
      <xs:element name="rate">
        <xs:complexType>
          <xs:sequence/>
        </xs:complexType>
      </xs:element>
      <xs:element name="rateResponse">
        <xs:complexType>
          <xs:sequence>
            <xs:element name="rateReturn" type="xs:double"/>
          </xs:sequence>
        </xs:complexType>
      </xs:element>
    </xs:schema>
  </wsdl:types>
  <wsdl:message name="rateRequest">
    <wsdl:part name="parameters" element="tns:rate"/>
  </wsdl:message>
  <wsdl:message name="rateResponse">
    <wsdl:part name="parameters" element="tns:rateResponse"/>
  </wsdl:message>
  <wsdl:portType name="RatesPortType">
    <wsdl:operation name="rate">
      <wsdl:input message="tns:rateRequest"/>
      <wsdl:output message="tns:rateResponse"/>
    </wsdl:operation>
  </wsdl:portType>
  <wsdl:binding name="RatesBinding" type="tns:RatesPortType">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="rate">
      <soap:operation soapAction="http://Rates/rate"/>
      <wsdl:input>
        <soap:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap:body use="literal"/>
      </wsdl:output>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:binding name="RatesBindingSoap12" type="tns:RatesPortType">
    <soap12:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="rate">
      <soap12:operation soapAction="http://Rates/rate"/>
      <wsdl:input>
        <soap12:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap12:body use="literal"/>
      </wsdl:output>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:service name="RatesService">
    <wsdl:port name="RatesPort" binding="tns:RatesBinding">
      <soap:address location="http://127.0.0.1:8080/Rates"/>
    </wsdl:port>
    <wsdl:port name="RatesPortSoap12" binding="tns:RatesBindingSoap12">
      <soap12:address location="http://127.0.0.1:8080/Rates"/>
    </wsdl:port>
  </wsdl:service>
</wsdl:definitions>
`,
            },
          },
        },
      ],
    },
    {
      className: 'Rates',
      methods: [
        'rate',
      ],
      scope: 'stateless',
      load: () => import('../Rates.js'),
      bindings: [],
      properties: [],
      references: [],
      documents: {
        entry: 'Rates.wsdl',
        files: {
          'Rates.wsdl': `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions name="Rates" targetNamespace="http://Rates" xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:tns="http://Rates">
  <wsdl:types>
    <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="http://Rates" xmlns:castile="urn:castile:schema" targetNamespace="http://Rates" elementFormDefault="qualified" castile:typing="structural">
      <xs:element name="rate">
        <xs:complexType>
          <xs:sequence/>
        </xs:complexType>
      </xs:element>
      <xs:element name="rateResponse">
        <xs:complexType>
          <xs:sequence>
            <xs:element name="rateReturn" type="xs:double"/>
          </xs:sequence>
        </xs:complexType>
      </xs:element>
    </xs:schema>
  </wsdl:types>
  <wsdl:message name="rateRequest">
    <wsdl:part name="parameters" element="tns:rate"/>
  </wsdl:message>
  <wsdl:message name="rateResponse">
    <wsdl:part name="parameters" element="tns:rateResponse"/>
  </wsdl:message>
  <wsdl:portType name="RatesPortType">
    <wsdl:operation name="rate">
      <wsdl:input message="tns:rateRequest"/>
      <wsdl:output message="tns:rateResponse"/>
    </wsdl:operation>
  </wsdl:portType>
  <wsdl:binding name="RatesBinding" type="tns:RatesPortType">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="rate">
      <soap:operation soapAction="http://Rates/rate"/>
      <wsdl:input>
        <soap:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap:body use="literal"/>
      </wsdl:output>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:binding name="RatesBindingSoap12" type="tns:RatesPortType">
    <soap12:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="rate">
      <soap12:operation soapAction="http://Rates/rate"/>
      <wsdl:input>
        <soap12:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap12:body use="literal"/>
      </wsdl:output>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:service name="RatesService">
    <wsdl:port name="RatesPort" binding="tns:RatesBinding">
      <soap:address location="http://127.0.0.1:8080/Rates"/>
    </wsdl:port>
    <wsdl:port name="RatesPortSoap12" binding="tns:RatesBindingSoap12">
      <soap12:address location="http://127.0.0.1:8080/Rates"/>
    </wsdl:port>
  </wsdl:service>
</wsdl:definitions>
`,
        },
      },
    },
  ],
  documents: {
    entry: 'Till.wsdl',
    files: {
      'Till.wsdl': `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions name="Till" targetNamespace="http://Till" xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:tns="http://Till">
  <wsdl:types>
    <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="http://Till" xmlns:castile="urn:castile:schema" targetNamespace="http://Till" elementFormDefault="qualified" castile:typing="structural">
      <xs:element name="Closed" type="tns:Closed"/>
      <xs:element name="price">
        <xs:complexType>
          <xs:sequence>
            <xs:element name="amount" type="xs:double"/>
          </xs:sequence>
        </xs:complexType>
      </xs:element>
      <xs:element name="priceResponse">
        <xs:complexType>
          <xs:sequence>
            <xs:element name="priceReturn" type="xs:double"/>
          </xs:sequence>
        </xs:complexType>
      </xs:element>
      <xs:complexType name="Closed" castile:class="Closed">
        <xs:sequence>
          <xs:element name="opensAt" type="xs:int"/>
        </xs:sequence>
      </xs:complexType>
    </xs:schema>
  </wsdl:types>
  <wsdl:message name="priceRequest">
    <wsdl:part name="parameters" element="tns:price"/>
  </wsdl:message>
  <wsdl:message name="priceResponse">
    <wsdl:part name="parameters" element="tns:priceResponse"/>
  </wsdl:message>
  <wsdl:message name="Closed">
    <wsdl:part name="fault" element="tns:Closed"/>
  </wsdl:message>
  <wsdl:portType name="TillPortType">
    <wsdl:operation name="price">
      <wsdl:input message="tns:priceRequest"/>
      <wsdl:output message="tns:priceResponse"/>
      <wsdl:fault name="Closed" message="tns:Closed"/>
    </wsdl:operation>
  </wsdl:portType>
  <wsdl:binding name="TillBinding" type="tns:TillPortType">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="price">
      <soap:operation soapAction="http://Till/price"/>
      <wsdl:input>
        <soap:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap:body use="literal"/>
      </wsdl:output>
      <wsdl:fault name="Closed">
        <soap:fault name="Closed" use="literal"/>
      </wsdl:fault>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:binding name="TillBindingSoap12" type="tns:TillPortType">
    <soap12:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <wsdl:operation name="price">
      <soap12:operation soapAction="http://Till/price"/>
      <wsdl:input>
        <soap12:body use="literal"/>
      </wsdl:input>
      <wsdl:output>
        <soap12:body use="literal"/>
      </wsdl:output>
      <wsdl:fault name="Closed">
        <soap12:fault name="Closed" use="literal"/>
      </wsdl:fault>
    </wsdl:operation>
  </wsdl:binding>
  <wsdl:service name="TillService">
    <wsdl:port name="TillPort" binding="tns:TillBinding">
      <soap:address location="http://127.0.0.1:8080/till"/>
    </wsdl:port>
    <wsdl:port name="TillPortSoap12" binding="tns:TillBindingSoap12">
      <soap12:address location="http://127.0.0.1:8080/till"/>
    </wsdl:port>
  </wsdl:service>
</wsdl:definitions>
`,
    },
  },
});
