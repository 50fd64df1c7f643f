import { getService } from 'castile';
import { beforeAll, expect, it } from 'vitest';
import { startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { XSD } from '../helpers/soap.js';
import { describePeer, interopPath, VERSIONS } from './support/peers.js';

const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const BODY = `<soap:body use="encoded" namespace="urn:e" encodingStyle="${ENCODING}"/>`;
const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:w="http://schemas.xmlsoap.org/wsdl/"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:enc="${ENCODING}" xmlns:xs="${XSD}" xmlns:e="urn:e" targetNamespace="urn:e">
  <types><xs:schema targetNamespace="urn:e"><xs:import namespace="${ENCODING}"/>
    <xs:complexType name="Row"><xs:all><xs:element name="id" type="xs:int"/><xs:element name="text" type="xs:string"/></xs:all></xs:complexType>
    <xs:complexType name="Rows"><xs:complexContent><xs:restriction base="enc:Array">
      <xs:attribute ref="enc:arrayType" w:arrayType="e:Row[]"/>
    </xs:restriction></xs:complexContent></xs:complexType>
  </xs:schema></types>
  <message name="in"><part name="count" type="xs:int"/></message>
  <message name="out"><part name="return" type="e:Rows"/></message>
  <portType name="E"><operation name="rows"><input message="e:in"/><output message="e:out"/></operation></portType>
  <binding name="B" type="e:E"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="rows"><soap:operation soapAction="rows"/><input>${BODY}</input><output>${BODY}</output></operation></binding>
  <service name="S"><port name="P" binding="e:B"><soap:address location="http://127.0.0.1:9/"/></port></service>
</definitions>`;

describePeer("PHP's encoded arrays", 'php-cli php-soap', [['php', '--ri', 'soap']], () => {
  const wsdl = writeFiles({ 'e.wsdl': WSDL })('e.wsdl');
  let location: string;
  beforeAll(async () => {
    const env = { ...process.env, WSDL: wsdl };
    location = (await startServer('php', ['-S', '127.0.0.1:0', interopPath('peers/php/rows.php')], { env })).base;
  });

  async function streamed(count: number, options: object) {
    const rows = [];
    for await (const row of (await getService(wsdl, { location, ...options })).$stream('rows', 'return', count))
      rows.push(row);
    return rows;
  }

  it.each(VERSIONS)('stream in SOAP %s, far beyond maxMessageSize', async (soapVersion) => {
    const rows = await streamed(5000, { soapVersion, limits: { maxMessageSize: 10_000 } });
    expect(rows.at(-1)).toEqual({ id: 5000, text: 'é <5000>' });
    expect(rows).toEqual(await (await getService(wsdl, { location, soapVersion })).rows(5000));
  });

  it.each(VERSIONS)('give a row that is only a reference in SOAP %s', async (soapVersion) => {
    expect(await streamed(-1, { soapVersion })).toEqual(Array(2).fill({ id: 1, text: 'é <1>' }));
  });
});
