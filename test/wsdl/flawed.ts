const XSD = 'http://www.w3.org/2001/XMLSchema';

/** A sound contract, `ping(text)`. */
export const SOUND = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="${XSD}" xmlns:t="urn:t" targetNamespace="urn:t">
  <types><xs:schema xmlns:xs="${XSD}" xmlns:t="urn:t" targetNamespace="urn:t" elementFormDefault="qualified">
    <xs:simpleType name="Code"><xs:restriction base="xs:string"/></xs:simpleType>
    <xs:complexType name="Item"><xs:sequence><xs:element name="code" type="t:Code"/></xs:sequence></xs:complexType>
    <xs:element name="Note"><xs:complexType><xs:sequence><xs:element name="line" type="xs:int"/></xs:sequence></xs:complexType></xs:element>
    <xs:element name="ping"><xs:complexType><xs:sequence><xs:element name="text" type="xs:string"/></xs:sequence><!--attributes--></xs:complexType></xs:element>
    <xs:element name="pong" type="t:Item"/><!--definitions-->
  </xs:schema></types>
  <message name="in"><part name="p" element="t:ping"/></message>
  <message name="out"><part name="p" element="t:pong"/></message>
  <portType name="P"><operation name="ping"><input message="t:in"/><output message="t:out"/></operation></portType>
  <binding name="B" type="t:P"><soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="ping"><soap:operation soapAction="ping"/><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>
  </binding>
  <service name="S"><port name="Q" binding="t:B"><soap:address location="http://127.0.0.1:1/"/></port></service>
</definitions>`;

export const OTHER = `<schema xmlns="${XSD}" targetNamespace="urn:o"><simpleType name="Id"><restriction base="int"/></simpleType></schema>`;

const TEXT = 'name="text" type="xs:string"';
const withImport = (reference: string, element: string) =>
  SOUND.replace('<xs:simpleType', `${reference}$&`).replace(TEXT, element);
const WSA = 'http://www.w3.org/2005/08/addressing';
const ID = 'name="text" xmlns:o="urn:o" type="o:Id"';
const attributes = (text: string) => SOUND.replace('<!--attributes-->', text);

/** The same contract with one forgiven flaw each. `other.xsd` lies beside it. */
export const FLAWED = {
  'an undeclared prefix in a reference': SOUND.replace('"t:Code"', '"ns1:Code"'),
  'a type without its prefix': SOUND.replace(TEXT, 'name="text" type="string"'),
  'an undeclared prefix in a name': SOUND.replace('<service ', '<service wsu:Id="s" '),
  'a type of XSD 1.1': SOUND.replace(TEXT, 'name="text" type="xs:dateTimeStamp"'),
  "another dialect's pattern": SOUND.replace(
    '<xs:restriction base="xs:string"/>',
    '<xs:restriction base="xs:string"><xs:pattern value="(?:a\\/b)+?[x-\\d]\\$"/></xs:restriction>',
  ),
  'an assertion': attributes('<xs:assert test="text"/>'),
  'an element as a type': SOUND.replace(TEXT, 'name="text" type="t:Note"').replace('xs:int', 'int'),
  'a type as an element': SOUND.replace(TEXT, 'ref="t:Item"'),
  'an attribute twice': attributes('<xs:attribute name="a" type="xs:int"/>'.repeat(2)),
  'a definition twice': SOUND.replace('<!--definitions-->', '<xs:complexType name="Item"/>'),
  'a misspelt attribute': SOUND.replace(TEXT, `${TEXT} minoccurs="0" nillable="True"`),
  'simple content that is none': SOUND.replace(TEXT, 'name="text" type="t:More"').replace(
    '<!--definitions-->',
    '<xs:complexType name="More"><xs:simpleContent><xs:extension base="t:Item"/></xs:simpleContent></xs:complexType>',
  ),
  'a complex type for an attribute': attributes('<xs:attribute name="a" type="t:Sum"/>').replace(
    '<!--definitions-->',
    '<xs:complexType name="Sum"><xs:simpleContent><xs:extension base="xs:int"/></xs:simpleContent></xs:complexType>',
  ),
  "a draft's namespace": SOUND.replaceAll('2001/XMLSchema', '1999/XMLSchema'),
  'schema elements without their prefix': SOUND.replace(/<xs:complexType name="Item">.*/, (line) =>
    line.replaceAll('xs:', ''),
  ),
  'an import with no location': withImport('<xs:import namespace="urn:o"/>', ID),
  'an import in another letter case': withImport('<xs:import namespace="urn:o" schemaLocation="Other.XSD"/>', ID),
  'an import of the wrong namespace': withImport('<xs:import namespace="urn:x" schemaLocation="other.xsd"/>', ID),
  'an include of another namespace': withImport('<xs:include schemaLocation="other.xsd"/>', ID),
  'an unused import that is missing': withImport('<xs:import namespace="urn:x" schemaLocation="gone.xsd"/>', TEXT),
  'a standard schema that is missing': withImport(
    '<xs:import namespace="http://www.w3.org/2001/04/xmlenc#" schemaLocation="xenc.xsd"/>',
    'xmlns:e="http://www.w3.org/2001/04/xmlenc#" ref="e:EncryptedData"',
  ),
  'a vocabulary with no location': withImport(`<xs:import namespace="${WSA}"/>`, `xmlns:a="${WSA}" ref="a:ReplyTo"`),
  'a vocabulary at a dead address': withImport(
    `<xs:import namespace="${WSA}" schemaLocation="http://127.0.0.1:1/ws-addr.xsd"/>`,
    `xmlns:a="${WSA}" ref="a:ReplyTo"`,
  ),
  'a vocabulary that only a part names': SOUND.replace('element="t:pong"', `xmlns:a="${WSA}" element="a:ReplyTo"`),
  'a vocabulary in a WSDL with no types': SOUND.replace(/<types>.*<\/types>/s, '').replace(
    /element="t:p.ng"/g,
    `xmlns:a="${WSA}" element="a:ReplyTo"`,
  ),
  'no import of a vocabulary': attributes('<xs:attribute ref="xml:lang"/>'),
  'a schema outside types': SOUND.replace(/<\/?types>/g, ''),
  'a message in the wrong namespace': SOUND.replace('"t:in"', '"xs:in"').replace('"t:B"', '"B"'),
  'a port with no binding': SOUND.replace('</service>', '<port name="R" binding="t:Gone"/>$&'),
  'an operation that is only bound': SOUND.replace('</binding>', '<operation name="gone"/>$&'),
  'a header with no message': SOUND.replace('</input>', '<soap:header message="t:gone" part="p" use="literal"/>$&'),
  'a fault with no message': SOUND.replace('<output message="t:out"/>', '$&<fault name="f" message="t:gone"/>'),
  'an output with no message': SOUND.replace('<output message="t:out"/>', '<output/>'),
  'a list of other parts': SOUND.replace('<soap:body ', '$&parts="gone" '),
  'no soap:binding': SOUND.replace(/<soap:binding [^>]*>/, ''),
  'no body for the output': SOUND.replace('<output><soap:body use="literal"/></output>', '<output/>'),
  'keywords in capitals': SOUND.replace('"document"', '"Document"').replace('wsdl/soap/"', 'wsdl/soap"'),
};
