// A loopback service whose security processing is all WSS4J's. It echoes, and it grants tokens and contexts.
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { getService } from 'castile';
import { fromPolicy } from 'castile/security';
import { onTestFinished } from 'vitest';
import { envelope, find, parse, SOAP12 } from '../../helpers/soap.js';
import { ca, server as identity } from '../../transport/certificates.js';
import { contract, ECHO, WSA } from './policies.js';
import { receive, wss4j } from './wss4j.js';
import { grant } from './wss4j-tokens.js';

export const tls = { ca };

const escaped = (value: string) => value.replace(/[<>&\r]/g, (character) => `&#${character.charCodeAt(0)};`);

export function fault(namespace: string, reason: string, { code = 'InvalidSecurity', codeNamespace = ECHO } = {}) {
  const content =
    namespace === SOAP12
      ? `<s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value>c:${code}</s:Value></s:Subcode></s:Code>
        <s:Reason><s:Text xml:lang="en">${escaped(reason)}</s:Text></s:Reason>`
      : `<faultcode>c:${code}</faultcode><faultstring>${escaped(reason)}</faultstring>`;
  return `<s:Fault xmlns:c="${codeNamespace}">${content}</s:Fault>`;
}

const echo = (message) => ({
  action: `${ECHO}:echoResponse`,
  body: `<echoResponse xmlns="${ECHO}"><text>${escaped(find(message, 'text').text)}</text></echoResponse>`,
  steps: [],
});

/**
 * Serves until the test ends, with TLS under a TransportBinding. `secure` gives the steps for a reply from what WSS4J
 * found in the request, and `alter` changes the reply afterwards. `calls` and `grants` have those findings.
 */
export async function policyService(dialect, policy: string[], options = {}) {
  const { secure = () => [{ do: 'timestamp' }], alter = (xml) => xml, answer = echo } = options;
  const [calls, grants, contexts] = [[], [], {}];

  async function replyTo(wire: string) {
    const sent = parse(wire);
    const { namespace } = sent;
    const context = find(sent, 'Identifier');
    if (context && !contexts[context.text]) {
      const code = { code: 'BadContextToken', codeNamespace: context.namespace };
      return [500, envelope(fault(namespace, 'No such context', code), { namespace })];
    }
    try {
      const found = { ...(await receive(wire, contexts)), context: context?.text };
      const message = parse(found.xml);
      const isGrant = find(message, 'RequestSecurityToken') !== undefined;
      (isGrant ? grants : calls).push({ ...found, wire, message });
      const { action, body, steps } = isGrant ? await grant(message, contexts, options) : answer(message);
      const id = find(message, 'MessageID')?.text;
      const header = id && `<Action xmlns="${WSA}">${action}</Action><RelatesTo xmlns="${WSA}">${id}</RelatesTo>`;
      const { xml } = await wss4j(envelope(body, { namespace, header }), ...steps, ...secure(found));
      return [body.startsWith('<s:Fault') ? 500 : 200, alter(xml)];
    } catch (error) {
      return [500, envelope(fault(namespace, error.message), { namespace })];
    }
  }

  async function handle(request, response) {
    const [status, body] =
      request.method === 'GET'
        ? [200, contract(dialect, address, policy, options)]
        : await replyTo(await text(request));
    const type = request.headers['content-type']?.split(';')[0] ?? 'text/xml';
    response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body);
  }

  const hasTls = policy[0].startsWith('<sp:TransportBinding');
  const server = hasTls ? createHttpsServer(identity.pem, handle) : createHttpServer(handle);
  server.keepAliveTimeout = 600_000;
  onTestFinished(() => server.close().closeAllConnections());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const address = `${hasTls ? 'https' : 'http'}://127.0.0.1:${server.address().port}/echo`;
  const proxyWith = (security) => getService(`${address}?wsdl`, { tls, security });
  return { address, calls, grants, contexts, proxyWith, proxy: (credentials) => proxyWith([fromPolicy(credentials)]) };
}
