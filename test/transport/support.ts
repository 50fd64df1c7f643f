import { once } from 'node:events';
import { createServer as createHttpServer, request as httpRequest } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { getService } from 'castile';
import { afterAll } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { envelope, XSD } from '../helpers/soap.js';

const wrapper = (name: string) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence><xs:element name="text" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`;
export const SCHEMA = `<xs:schema xmlns:xs="${XSD}" targetNamespace="urn:echo" elementFormDefault="qualified">${wrapper('echo')}${wrapper('echoResponse')}</xs:schema>`;

/** A contract with the one operation `echo`. Its schema is inline, or imported from `schemaLocation`. */
export function wsdl(address: string, schemaLocation?: string) {
  const types = schemaLocation
    ? `<xs:schema xmlns:xs="${XSD}"><xs:import namespace="urn:echo" schemaLocation="${schemaLocation}"/></xs:schema>`
    : SCHEMA;
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:t="urn:echo" targetNamespace="urn:echo">
    <types>${types}</types>
    <message name="in"><part name="parameters" element="t:echo"/></message>
    <message name="out"><part name="parameters" element="t:echoResponse"/></message>
    <portType name="Echo"><operation name="echo"><input message="t:in"/><output message="t:out"/></operation></portType>
    <binding name="Echo" type="t:Echo"><soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="echo"><soap:operation soapAction="echo"/><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>
    </binding>
    <service name="Echo"><port name="Echo" binding="t:Echo"><soap:address location="${address}"/></port></service>
  </definitions>`;
}

export const reply = (text: string) => envelope(`<echoResponse xmlns="urn:echo"><text>${text}</text></echoResponse>`);

const WSDL_FILE = writeFiles({ 'echo.wsdl': wsdl('urn:nowhere') })('echo.wsdl');

/** A proxy whose contract is on disk, so that only its calls use the network. */
export const echoAt = (location: string, options = {}) => getService(WSDL_FILE, { location, ...options });

const closers = [];
afterAll(() => {
  for (const close of closers) close();
});

export async function listen(server, scheme = 'http', port = 0) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  closers.push(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { sockets, base: `${scheme}://127.0.0.1:${server.address().port}` };
}

/**
 * Serves the WSDL at /echo?wsdl, its schema at /types.xsd, and the calls. `answer` goes first: it returns a body,
 * or the response once it has taken that over, or nothing. With `tls` the server speaks https.
 */
export async function echoServer(answer = (_request, _response): unknown => undefined, { tls, port } = {}) {
  const requests = [];
  const handle = async (incoming, response) => {
    const bytes = Buffer.concat(await incoming.toArray());
    const { method, url, headers, socket } = incoming;
    const client = socket.getPeerCertificate?.().subject?.CN;
    const request = { method, url, headers, socket, client, bytes, body: bytes.toString() };
    requests.push(request);
    response.setHeader('content-type', 'text/xml; charset=utf-8');
    const answered = await answer(request, response);
    if (answered === response) return;
    const document = url === '/types.xsd' ? SCHEMA : wsdl(`${base}/echo`, '/types.xsd');
    response.end(answered ?? (method === 'GET' ? document : reply(/text>([^<]*)</.exec(request.body)?.[1])));
  };
  const server = tls ? createHttpsServer(tls, handle) : createHttpServer(handle);
  server.keepAliveTimeout = 600_000;
  const { base, sockets } = await listen(server, tls ? 'https' : 'http', port);
  return { base, sockets, requests, wsdl: `${base}/echo?wsdl`, sent: (name) => requests.map((r) => r.headers[name]) };
}

export const redirect = (response, status: number, location: string) => response.writeHead(status, { location }).end();

export const basic = (login: string) => `Basic ${Buffer.from(login).toString('base64')}`;

/** An HTTP proxy to loopback ports, which demands `login` if there is one. */
export async function proxyServer(login?: string) {
  const seen = [];
  const admits = ({ method, url, headers }) => {
    seen.push(`${method} ${url}`);
    return login === undefined || headers['proxy-authorization'] === basic(login);
  };
  const server = createHttpServer((incoming, response) => {
    if (!admits(incoming)) return response.writeHead(407, { 'proxy-authenticate': 'Basic realm="proxy"' }).end();
    const { 'proxy-authorization': _own, ...headers } = incoming.headers;
    const { port, pathname, search } = new URL(incoming.url);
    const options = { host: '127.0.0.1', port, path: pathname + search, method: incoming.method, headers };
    incoming.pipe(httpRequest(options, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers))));
  });
  server.on('connect', (incoming, socket) => {
    if (!admits(incoming)) return socket.end('HTTP/1.1 407 No\r\nProxy-Authenticate: Basic realm="proxy"\r\n\r\n');
    const target = connect(Number(incoming.url.split(':').at(-1)), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(target).pipe(socket);
    });
    target.on('error', () => socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'));
  });
  return { seen, ...(await listen(server)) };
}
