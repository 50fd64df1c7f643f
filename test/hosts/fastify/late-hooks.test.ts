import { gzipSync } from 'node:zlib';
import { castile } from 'castile/fastify';
import { CastileModule } from 'castile/nestjs';
import { requireBasicAuth } from 'castile/security';
import fastify from 'fastify';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Intake } from '../../../src/server/intake.js';
import { NEST_ADAPTERS, startNest } from '../hosts.js';
import { echo, NOTES } from '../notes.js';

const APPS = {
  async Fastify(options, prepare) {
    const app = fastify({ forceCloseConnections: true, logger: { level: 'error' } });
    onTestFinished(() => app.close());
    prepare(app);
    await app.register(castile, options);
    return app.listen({ host: '127.0.0.1', port: 0 });
  },
  async NestJS(options, prepare) {
    const imports = [CastileModule.forRoot(options)];
    return (await startNest(NEST_ADAPTERS.Fastify, { imports }, (app) => prepare(app.getHttpAdapter().getInstance())))
      .origin;
  },
};

async function logIn({ headers, body }) {
  if (headers['x-key'] === 'good' && body.length > 0) headers.authorization = `Basic ${btoa('ann:pw')}`;
  else delete headers.authorization;
}

const HOOKS = {
  preValidation: (app) => app.addHook('preValidation', logIn),
  preHandler: (app) => app.addHook('preHandler', logIn),
  onRoute: (app) => app.addHook('onRoute', (route) => void Object.assign(route, { preHandler: logIn })),
};

describe.each(Object.entries(APPS))('on %s', (_name, start) => {
  it.each(Object.entries(HOOKS))('the credentials are those that a %s hook leaves', async (_hook, prepare) => {
    const verify = vi.fn((_user, password) => password === 'pw');
    const url = `${await start({ services: [NOTES], security: [requireBasicAuth({ verify })] }, prepare)}/Notes`;
    const send = async (more) => {
      const headers = { 'content-type': 'text/xml', 'content-encoding': 'gzip', ...more };
      return (await fetch(url, { method: 'POST', body: gzipSync(echo('hi')), headers })).status;
    };
    const inflate = vi.spyOn(Intake.prototype, 'inflate');
    onTestFinished(() => inflate.mockRestore());
    expect([await send({}), await send({ authorization: `Basic ${btoa('ann:pw')}` })]).toEqual([401, 401]);
    expect(inflate).not.toHaveBeenCalled();
    expect(await send({ 'x-key': 'good' })).toBe(200);
    expect(await send({ 'x-key': 'good', authorization: `Basic ${btoa('ann:old')}` })).toBe(200);
    expect([inflate.mock.calls.length, verify.mock.calls.length]).toEqual([2, 2]);
  });
});
