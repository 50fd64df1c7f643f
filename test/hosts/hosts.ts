// Every host on its real framework, with the services below /soap on a loopback port.
import 'reflect-metadata';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { castile } from 'castile/fastify';
import { CastileModule } from 'castile/nestjs';
import { createHandler } from 'castile/server';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import { Hono } from 'hono';
import { afterAll } from 'vitest';
import { EVENTS, gateway } from './lambda-events.js';

const closers: (() => unknown)[] = [];
afterAll(() => Promise.all(closers.map((close) => close())));

export const EXPRESSES = Object.entries({ 'Express 4': express4, 'Express 5': express5 });
export const NEST_ADAPTERS = {
  Express: () => new ExpressAdapter(),
  Fastify: () => new FastifyAdapter({ forceCloseConnections: true }),
};

/** Serves a request listener until the test file ends, and gives its origin. */
export async function listening(listener) {
  const server = createServer({ keepAliveTimeout: 600_000 }, listener).listen(0, '127.0.0.1');
  closers.push(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export const listeningHono = (app) => listening(getRequestListener(app.fetch, { overrideGlobalObjects: false }));

export function nestModule(metadata) {
  class AppModule {}
  Module(metadata)(AppModule);
  return AppModule;
}

export async function startNest(adapter, metadata, prepare = (_app) => {}, options = {}) {
  const settings = { logger: false, abortOnError: false, forceCloseConnections: true, ...options };
  const app = await NestFactory.create(nestModule(metadata), adapter(), settings);
  prepare(app);
  await app.listen(0, '127.0.0.1');
  let closing;
  const close = () => {
    closing ??= app.close();
    return closing;
  };
  closers.push(close);
  return { app, close, origin: await app.getUrl() };
}

export const QUIET = { debug() {}, info() {}, warn() {}, error() {} };

/** Each takes the options that all hosts share, and gives an origin. */
export const HOSTS = {
  'node:http': async (options) => listening((await createHandler({ ...options, prefix: '/soap' })).node),
  async Fastify(options) {
    const app = fastify({ forceCloseConnections: true });
    closers.push(() => app.close());
    await app.register(castile, { ...options, prefix: '/soap' });
    return app.listen({ host: '127.0.0.1', port: 0 });
  },
  ...Object.fromEntries(
    EXPRESSES.flatMap(([name, express]) => [
      [name, async (options) => listening(express().use('/soap', (await createHandler(options)).node))],
      [
        `${name} behind express.raw`,
        async (options) =>
          listening(express().use('/soap', express.raw({ type: '*/*' }), (await createHandler(options)).node)),
      ],
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(NEST_ADAPTERS).map(([name, adapter]) => [
      `NestJS on ${name}`,
      async (options) =>
        (await startNest(adapter, { imports: [CastileModule.forRoot({ ...options, prefix: 'soap' })] })).origin,
    ]),
  ),
  async 'Hono, as a route'(options) {
    const soap = await createHandler({ ...options, prefix: '/soap' });
    return listeningHono(new Hono().all('/soap/*', (c) => soap.fetch(c.req.raw)));
  },
  'Hono, mounted': async (options) => listeningHono(new Hono().mount('/soap', (await createHandler(options)).fetch)),
  ...Object.fromEntries(
    Object.entries(EVENTS).map(([name, toEvent]) => [
      `Lambda behind ${name}`,
      async (options) => listening(gateway(toEvent, (await createHandler({ ...options, prefix: '/soap' })).lambda)),
    ]),
  ),
};
