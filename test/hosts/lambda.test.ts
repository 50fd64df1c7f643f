import { createHandler } from 'castile/server';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { EVENTS } from './lambda-events.js';
import { addressIn, call, echo, heldWork, implementedBy, isPending, NOTES } from './notes.js';

const AWS = 'abc.execute-api.eu-north-1.amazonaws.com';
const OWN = 'api.example';
const logger = { error() {} };
const { lambda } = await createHandler({ services: [NOTES], logger });
const prefixed = await createHandler({ services: [NOTES], prefix: '/soap' });

const version1 = (host, whole, path, resource, proxy?) => ({
  httpMethod: 'GET',
  path,
  resource,
  pathParameters: proxy ? { proxy } : null,
  headers: { Host: host },
  queryStringParameters: { wsdl: '' },
  requestContext: { stage: 'prod', path: whole },
});
const version2 = (domainName, stage, rawPath, routeKey = '$default', proxy?) => ({
  rawPath,
  rawQueryString: 'wsdl',
  routeKey,
  pathParameters: proxy && { proxy },
  requestContext: { stage, domainName, http: { method: 'GET' } },
});
const postEvent = (bytes, shape = 'a REST API') =>
  EVENTS[shape]({
    method: 'POST',
    path: '/Notes',
    query: '',
    headers: { 'content-type': 'text/xml' },
    bytes: Buffer.from(bytes),
  });

it.each([
  [`${AWS}/prod/Notes`, version1(AWS, '/prod/Notes', '/Notes', '/{proxy+}', 'Notes')],
  [`${AWS}/prod/Notes`, version1(AWS, '/prod/Notes', '/Notes', '/Notes')],
  [`${AWS}/prod/Notes`, version1(AWS, '/prod/Notes', '/prod/Notes', '/{proxy+}', 'Notes')],
  [`${AWS}/prod/a/b/Notes`, version1(AWS, '/prod/a/b/Notes', '/a/b/Notes', '/a/{id}/{proxy+}', 'Notes')],
  [`${OWN}/Notes`, version1(OWN, '/Notes', '/Notes', '/{proxy+}', 'Notes')],
  [`${OWN}/v1/Notes`, version1(OWN, '/v1/Notes', '/v1/Notes', '/{proxy+}', 'Notes')],
  [`${OWN}/shop/v1/Notes`, version1(OWN, '/shop/v1/Notes', '/shop/v1/Notes', '/Notes')],
  [`${AWS}/Notes`, version2(AWS, '$default', '/Notes')],
  [`${AWS}/prod/Notes`, version2(AWS, 'prod', '/prod/Notes')],
  [`${AWS}/prod/a/Notes`, version2(AWS, 'prod', '/prod/a/Notes', 'ANY /a/{proxy+}', 'Notes')],
  [`${OWN}/Notes`, version2(OWN, 'prod', '/prod/Notes', 'ANY /{proxy+}', 'Notes')],
])('advertises https://%s (case %#)', async (address, event) => {
  expect(addressIn((await lambda(event)).body)).toBe(`https://${address}`);
});

it.each([
  [`${AWS}/prod/soap/Notes`, version1(AWS, '/prod/soap/Notes', '/soap/Notes', '/soap/{proxy+}', 'Notes')],
  [`${OWN}/v1/soap/Notes`, version1(OWN, '/v1/soap/Notes', '/v1/soap/Notes', '/{proxy+}', 'soap/Notes')],
  [`${AWS}/prod/soap/Notes`, version2(AWS, 'prod', '/prod/soap/Notes')],
])('advertises https://%s with a prefix', async (address, event) => {
  expect(addressIn((await prefixed.lambda(event)).body)).toBe(`https://${address}`);
});

it("does not lead from one service's route to another service", async () => {
  const contract = writeFiles({ 'Open.ts': '/** @service @binding.soap */ export class Open { ping(): void {} }' })(
    'Open.ts',
  );
  const handler = await createHandler({ services: [NOTES, contract] });
  const event = version1(AWS, '/prod/Open/Notes', '/Open/Notes', '/Open/{proxy+}', 'Notes');
  expect((await handler.lambda(event)).statusCode).toBe(404);
});

it('takes null for the value of ?wsdl', async () => {
  const event = { httpMethod: 'GET', path: '/Notes', headers: null, queryStringParameters: { wsdl: null } };
  expect(await lambda(event)).toMatchObject({ statusCode: 200, body: expect.stringContaining('definitions') });
});

it('returns long text as text, and gives a load balancer its status line', async () => {
  const result = await lambda(postEvent(echo('å'.repeat(5000)), 'a load balancer'));
  expect(result).toMatchObject({ statusDescription: '200 OK', isBase64Encoded: false });
  expect(result.body).toContain('å'.repeat(5000));
});

it('refuses bytes that the gateway has damaged', async () => {
  expect((await lambda(postEvent(Buffer.from(echo('å'), 'latin1')))).body).toContain('binary media types');
});

it('logs a response that Lambda could not return', async () => {
  const logs = [];
  const options = implementedBy({ echo: () => 'a'.repeat(7 << 20) });
  const handler = await createHandler({ ...options, logger: { error: ({ err }) => logs.push(err.message) } });
  expect((await handler.lambda(postEvent(echo('a')))).statusCode).toBe(500);
  expect(logs).toEqual([expect.stringContaining('that Lambda can return')]);
});

it('returns only when a one-way call has ended', async () => {
  const work = heldWork();
  const handler = await createHandler(implementedBy({ notify: work.run }));
  const result = handler.lambda(postEvent(call('notify', '<text>a</text>')));
  await work.started;
  expect(await isPending(result)).toBe(true);
  work.finish();
  expect(await result).toMatchObject({ statusCode: 202, body: '' });
});

it("fires the method's signal when the invocation's time runs out", async () => {
  const header = (_name, { signal }) =>
    new Promise((resolve) => signal.addEventListener('abort', () => resolve('late')));
  const handler = await createHandler(implementedBy({ header }));
  const result = await handler.lambda(postEvent(call('header', '<name>a</name>')), {
    getRemainingTimeInMillis: () => 0,
  });
  expect(result.body).toContain('>late<');
});

it.each([[{ Records: [] }], [null]])('rejects an event that is no HTTP request', async (event) => {
  await expect(lambda(event)).rejects.toThrow('no HTTP request');
});
