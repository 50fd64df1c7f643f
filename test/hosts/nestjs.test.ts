import { Controller, Get, Inject, Injectable, Scope } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CastileModule } from 'castile/nestjs';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { envelope, post } from '../helpers/soap.js';
import { HOSTS, NEST_ADAPTERS, nestModule, startNest } from './hosts.js';
import { addressAt, call, echo, heldWork, isPending, NOTES } from './notes.js';

/** A new class, as `@Injectable()` and `@Inject()` would decorate it. */
function notesProvider(options = {}) {
  class NotesService {
    hooks = [];
    #word;
    constructor(word) {
      this.#word = word;
    }
    echo(text) {
      return `${this.#word} ${text}`;
    }
    onModuleInit() {
      this.hooks.push('init');
    }
    onModuleDestroy() {
      this.hooks.push('destroy');
    }
  }
  Inject('WORD')(NotesService, undefined, 0);
  Injectable(options)(NotesService);
  return NotesService;
}

const WORD = { provide: 'WORD', useValue: 'Hej' };
const serving = (implementation, more = {}) => ({
  services: [{ contract: NOTES, implementation }],
  onWarning() {},
  ...more,
});

describe.each(Object.entries(NEST_ADAPTERS))('on %s', (_name, adapter) => {
  it("serves another module's provider with its dependencies, below the global prefix", async () => {
    const NotesService = notesProvider();
    const imports = [
      CastileModule.forRoot(serving(NotesService, { prefix: '/soap' })),
      CastileModule.forRoot(serving(NotesService, { prefix: '/bare', useGlobalPrefix: false })),
      nestModule({ providers: [NotesService, WORD] }),
    ];
    const { origin } = await startNest(adapter, { imports }, (app) => app.setGlobalPrefix('api'));
    for (const url of [`${origin}/api/soap/Notes`, `${origin}/bare/Notes`]) {
      expect(await addressAt(url)).toBe(url);
      expect((await post(url, echo('Ada'))).text).toContain('>Hej Ada<');
    }
  });

  it('takes options from other providers, and a provider by its token', async () => {
    const config = nestModule({ providers: [{ provide: 'PATH', useValue: '/made' }], exports: ['PATH'] });
    const useFactory = async (prefix) => serving('NOTES', { prefix });
    const { origin } = await startNest(adapter, {
      imports: [CastileModule.forRootAsync({ imports: [config], inject: ['PATH'], useFactory })],
      providers: [{ provide: 'NOTES', useClass: notesProvider() }, WORD],
    });
    expect((await post(`${origin}/made/Notes`, echo('Ada'))).text).toContain('>Hej Ada<');
  });

  it("never runs a provider's hooks, whatever the contract says of them", async () => {
    const contract = writeFiles({
      'Hooks.ts': `/** @service @binding.soap */
        export class Hooks {
          echo(text: string): string { return text; }
          onModuleInit(): void {}
          /** @destroy */
          onModuleDestroy(): void {}
        }`,
    })('Hooks.ts');
    const implementation = notesProvider();
    const imports = [CastileModule.forRoot({ services: [{ contract, implementation }], onWarning() {} })];
    const { app, origin, close } = await startNest(adapter, { imports, providers: [implementation, WORD] });
    const { hooks } = app.get(implementation);
    expect((await post(`${origin}/Hooks`, envelope('<onModuleInit xmlns="http://Hooks"/>'))).status).toBe(500);
    await close();
    expect(hooks).toEqual(['init', 'destroy']);
  });

  it("runs after the application's middleware, leaves its root alone, and is not bound by its parsers", async () => {
    class Home {
      home() {
        return 'home';
      }
    }
    Get()(Home.prototype, 'home', Object.getOwnPropertyDescriptor(Home.prototype, 'home'));
    Controller()(Home);
    const mark = (_request, response, next) => response.setHeader('x-seen', 'yes') && next();
    const metadata = { imports: [CastileModule.forRoot({ services: [NOTES], explorer: true })], controllers: [Home] };
    const { origin } = await startNest(adapter, metadata, (app) => app.use(mark), { rawBody: true });
    expect(await (await fetch(origin, { headers: { accept: 'text/html' } })).text()).toBe('home');
    expect((await fetch(`${origin}/Notes`)).headers.get('x-seen')).toBe('yes');
    const body = JSON.stringify({ text: 'a'.repeat(2 << 20) });
    expect((await post(`${origin}/Notes/echo`, body, { 'content-type': 'application/json' })).status).toBe(200);
  });

  it('waits for one-way calls when the application closes', async () => {
    const work = heldWork();
    const { origin, close } = await startNest(adapter, {
      imports: [CastileModule.forRoot(serving(Object.freeze({ notify: work.run })))],
    });
    expect((await post(`${origin}/Notes`, call('notify', '<text>a</text>'))).status).toBe(202);
    const closing = close();
    expect(await isPending(closing)).toBe(true);
    expect((await fetch(`${origin}/Notes?wsdl`)).headers.get('connection')).toBe('close');
    work.finish();
    await closing;
  });

  it("logs an incident with Nest's logger", async () => {
    const errors = [];
    const logger = { log() {}, warn() {}, error: (...args) => errors.push(args) };
    const imports = [CastileModule.forRoot(serving({ echo: () => Promise.reject(new Error('no database')) }))];
    const { origin } = await startNest(adapter, { imports }, undefined, { logger });
    expect((await post(`${origin}/Notes`, echo('a'))).text).not.toContain('no database');
    expect(errors).toEqual([[expect.stringContaining('Notes'), expect.stringContaining('no database'), 'Castile']]);
  });
});

it.each([
  ['request-scoped', { scope: Scope.REQUEST }, WORD, 'NotesService is request-scoped'],
  [
    'request-scoped by a dependency',
    {},
    { provide: 'WORD', useFactory: () => '', scope: Scope.REQUEST },
    'CallContext',
  ],
  ['transient', { scope: Scope.TRANSIENT }, WORD, 'NotesService is transient'],
])('refuses a provider that is %s', async (_kind, options, word, problem) => {
  const NotesService = notesProvider(options);
  const metadata = { imports: [CastileModule.forRoot(serving(NotesService))], providers: [NotesService, word] };
  await expect(startNest(NEST_ADAPTERS.Express, metadata)).rejects.toThrow(problem);
});

it.each([
  [serving(notesProvider()), 'NotesService is no provider'],
  [{ services: [notesProvider()] }, 'needs its contract'],
  [{ services: [], prefx: '' }, 'did you mean "prefix"'],
])('names a mistake in the options, case %#', async (options, problem) => {
  await expect(startNest(NEST_ADAPTERS.Express, { imports: [CastileModule.forRoot(options)] })).rejects.toThrow(
    problem,
  );
});

describe('a proxy', () => {
  const contextOf = (metadata) =>
    NestFactory.createApplicationContext(nestModule(metadata), { logger: false, abortOnError: false });

  it('is injected by its token, also where there is no HTTP server', async () => {
    const contract = `${await HOSTS['node:http']({ services: [NOTES] })}/soap/Notes?wsdl`;
    const user = { provide: 'USER', inject: ['REMOTE', 'JSON', 'LOCAL'], useFactory: (...proxies) => proxies };
    const app = await contextOf({
      imports: [
        CastileModule.forRoot({ services: [NOTES] }),
        CastileModule.forProxy({ provide: 'REMOTE', contract, global: true }),
        CastileModule.forProxy({ provide: 'JSON', contract, binding: 'binding.jsonrpc', global: true }),
        CastileModule.forProxyAsync({ provide: 'LOCAL', useFactory: async () => ({ contract: NOTES }), global: true }),
        nestModule({ providers: [user] }),
      ],
    });
    const results = app.get('USER').map((proxy) => proxy.$with({ timeout: 60_000 }).next(9007199254740993n));
    expect(await Promise.all(results)).toEqual(Array(3).fill(9007199254740994n));
    await app.close();
  });

  it('lets the application start while its WSDL is not there, but not with a wrong option', async () => {
    const options = { provide: 'P', contract: `${await HOSTS['node:http']({ services: [NOTES] })}/absent?wsdl` };
    const app = await contextOf({ imports: [CastileModule.forProxy(options)] });
    await expect(app.get('P').echo('a')).rejects.toThrow('404');
    await app.close();
    await expect(contextOf({ imports: [CastileModule.forProxy({ ...options, timeot: 1 })] })).rejects.toThrow(
      'timeout',
    );
  });
});
