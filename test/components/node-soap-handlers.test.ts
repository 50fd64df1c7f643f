import { createServer } from 'node:http';
import { hostService } from 'castile/testing';
import soap from 'soap';
import { afterAll, describe, expect, it } from 'vitest';
import { publish } from '../annotations/support.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';

const sum = (name, { a, b }) => ({ [`${name}Return`]: a + b });
const FAULT = { faultcode: 'soap:Client', faultstring: 'too big', detail: { limit: { most: '9' } } };
const FAULT12 = { Code: { Value: 'soap:Sender', Subcode: { value: 'rpc:BadArguments' } }, Reason: { Text: 'too big' } };
const handlers = {
  returns: (args) => sum('returns', args),
  promises: async (args) => sum('promises', args),
  callsBack: (args, callback) => void setImmediate(() => callback(sum('callsBack', args))),
  errorFirst: (args, callback) => void setImmediate(() => callback(null, sum('errorFirst', args))),
  wrapped: (...all) => void setImmediate(() => all[1](sum('wrapped', all[0]))),
  headers: (_args, _callback, headers, req) => ({
    headersReturn: Number(headers.Auth.user.id + req.headers['x-more']),
  }),
  throws() {
    throw { Fault: FAULT };
  },
  rejects: () => Promise.reject({ Fault: FAULT12 }),
  faultsBack: (_args, callback) => callback({ Fault: FAULT }),
};
const implementation = { CalcService: { CalcPort: handlers, CalcPortSoap12: handlers } };

const methods = Object.keys(handlers).map((name) => `${name}(a: Int, b: Int): Int {}`);
const [wsdl] = Object.values(
  await publish({ 'Calc.ts': `/** @service */ export class Calc { ${methods.join(' ')} }` }),
);
const contract = writeFiles({ 'calc.wsdl': wsdl })('calc.wsdl');

const theirs = createServer();
afterAll(() => theirs.close().closeAllConnections());
await new Promise((resolve) => theirs.listen(0, '127.0.0.1', resolve));
await new Promise((resolve) => soap.listen(theirs, '/calc', implementation, wsdl, resolve));
const ours = await serve({ contract, implementation, path: '/calc', parameterStyle: 'bare' });

describe.each([
  ['node-soap', `http://127.0.0.1:${theirs.address().port}`],
  ['Castile', ours.base],
])('the same handlers under %s', async (_, base) => {
  const client = await soap.createClientAsync(contract, { endpoint: `${base}/calc`, disableCache: true });
  client.addSoapHeader('<h:Auth xmlns:h="urn:h"><h:user><h:id>4</h:id></h:user></h:Auth>');
  client.addHttpHeader('x-more', '2');
  const call = async (name) => (await client[`${name}Async`]({ a: 1, b: 2 }))[0][`${name}Return`];

  it.each(['returns', 'promises', 'callsBack', 'errorFirst', 'wrapped'])('answer by %s', async (name) => {
    expect(await call(name)).toBe(3);
  });

  it('see the headers', async () => expect(await call('headers')).toBe(42));

  it.each(['throws', 'faultsBack'])('give a fault by %s', async (name) => {
    expect((await failureOf(call(name))).root.Envelope.Body.Fault).toMatchObject(FAULT);
  });

  it('give a fault in the form of SOAP 1.2', async () => {
    expect((await failureOf(call('rejects'))).body).toMatch(/(Sender|Client).*too big/);
  });
});

it('takes the handlers without their service and port too', async () => {
  const { proxy } = await hostService({ contract, implementation: handlers, parameterStyle: 'bare' });
  expect(await proxy.callsBack(1, 2)).toBe(3);
});

it('names the option where it is missing', async () => {
  expect((await failureOf(hostService({ contract, implementation }))).message).toContain("add parameterStyle: 'bare'");
});
