import { expect, it } from 'vitest';
import { fetchHandler } from '../../src/hosts/fetch/handler.js';
import { MountedRouter } from '../../src/hosts/handler/mounted-router.js';
import { lambdaHandler } from '../../src/hosts/lambda/handler.js';
import { createRouter } from '../../src/hosts/router.js';
import { deploy } from '../../src/server/deployment.js';
import { isPending, NOTES } from './notes.js';

/** A mounted router that answers every request with this stream. */
async function streaming(stream) {
  const deployment = await deploy([NOTES], {});
  const router = await createRouter(deployment, {});
  router.dispatch = (_request, _match, done) =>
    done({ status: 200, headers: { 'content-type': 'text/xml' }, body: stream() });
  const errors = [];
  const logger = { error: ({ err }) => errors.push(err.message) };
  return { errors, mounted: new MountedRouter(router, deployment.domain, { logger, logsCalls: false }) };
}

async function* failing() {
  yield Buffer.from('<a>');
  throw new Error('no more rows');
}

const request = () => new Request('http://a.example/Notes');
const EVENT = { httpMethod: 'GET', path: '/Notes' };

it('fetch pulls a stream as it is read, and ends it when the reader cancels', async () => {
  let [rows, hasEnded] = [0, false];
  const { mounted } = await streaming(async function* () {
    try {
      for (;;) yield Buffer.from(`${++rows}`);
    } finally {
      hasEnded = true;
    }
  });
  const reader = (await fetchHandler(mounted)(request())).body.getReader();
  await reader.read();
  const closing = mounted.close();
  expect([await isPending(closing), rows]).toEqual([true, 1]);
  await reader.cancel();
  await closing;
  expect(hasEnded).toBe(true);
});

it('lambda joins a stream, even one that splits a character', async () => {
  const { mounted } = await streaming(async function* () {
    for (const byte of Buffer.from('<å/>')) yield Uint8Array.of(byte);
  });
  expect(await lambdaHandler(mounted)(EVENT)).toMatchObject({ body: '<å/>', isBase64Encoded: false });
});

it('neither gives a part of a failed stream for the whole', async () => {
  const { mounted, errors } = await streaming(failing);
  await expect((await fetchHandler(mounted)(request())).text()).rejects.toThrow();
  expect(await lambdaHandler(mounted)(EVENT)).toMatchObject({
    statusCode: 500,
    body: expect.not.stringContaining('<a>'),
  });
  expect(errors).toEqual(['no more rows', 'no more rows']);
});
