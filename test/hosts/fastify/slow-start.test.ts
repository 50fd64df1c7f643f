import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { expect, it } from 'vitest';
import { writeFiles } from '../../helpers/files.js';
import { failureOf } from '../../helpers/soap.js';

const WAITS = {
  waits: 'await new Promise((resolve) => setTimeout(resolve, 1500));',
  'holds up the event loop': 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);',
};
const service = (init: string) =>
  writeFiles({
    'Slow.ts': `/** @service @binding.soap */
      export class Slow {
        /** @init */
        async start(): Promise<void> { ${init} }
        one(): string { return 'one'; }
      }`,
  })('Slow.ts');

it.each(Object.entries(WAITS))('starts although an @init %s for longer than pluginTimeout', async (_kind, init) => {
  const app = fastify({ pluginTimeout: 500, logger: { level: 'error' } });
  await app.register(castile, { services: [service(init)], prefix: '/soap', explorer: true });
  app.get('/after', () => 'mine');
  expect((await app.inject('/soap/Slow?wsdl')).statusCode).toBe(200);
  expect((await app.inject('/after')).body).toBe('mine');
  await app.close();
});

it('says that it is still starting, and reports a late failure as itself', async () => {
  const messages = [];
  const logger = { level: 'warn', stream: { write: (line) => messages.push(JSON.parse(line).msg) } };
  const app = fastify({ pluginTimeout: 500, logger }).register(castile, {
    services: [service(`${WAITS.waits} throw new Error('no database');`)],
  });
  expect((await failureOf(app.ready())).message).toContain('the @init of Slow failed: no database');
  expect(messages).toEqual(['the services are still starting']);
});

it('lets a preHandler hook see the body', async () => {
  const seen = [];
  const app = fastify().addHook('preHandler', async ({ body }) => void seen.push(String(body)));
  await app.register(castile, { services: [service('')] });
  await app.inject({ method: 'POST', url: '/Slow', payload: '<a/>', headers: { 'content-type': 'text/xml' } });
  expect(seen).toEqual(['<a/>']);
});
