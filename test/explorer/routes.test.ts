import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import { CLI, startServer } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { BROWSER, echoService, hostileService } from './support.js';

const plain = (path = '/Plain') => echoService(path, { operations: { first: '', second: '' } }).service;
const { base } = await serve([plain(), plain('/deep/é'), hostileService().service], { explorer: true });
const open = (url: string, headers = BROWSER) => fetch(url, { headers });
const linksOf = (page: string, url: string) =>
  [...page.matchAll(/(?:href|src)="([^"#][^"]*)"/g)].map(([, link]) => new URL(link, url).href);

describe("a service's address", () => {
  it.each([
    [BROWSER.accept, 200],
    ['TEXT/HTML', 200],
    ['*/*', 405],
    ['text/*', 405],
    ['text/xml, text/html;q=0.5', 405],
    ['text/html;q=0', 405],
    ['application/json', 405],
  ])('answers Accept: %s with %i', async (accept, status) => {
    const response = await open(`${base}/Plain`, { accept });
    expect(response.status).toBe(status);
    expect(response.headers.get('vary')).toBe('accept');
    expect(await response.text()).toContain(status === 200 ? '<b>second</b>' : 'POST a request here');
  });

  it('still gives a browser the WSDL', async () => {
    expect(await (await open(`${base}/Plain?wsdl`)).text()).toContain('<portType');
  });

  it.each(['/', '/Plain', '/deep/%C3%A9'])('has at %s a strict policy, and only links that work', async (path) => {
    const response = await open(base + path);
    const policy = response.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'self'; .*frame-ancestors 'none'/);
    expect(policy).not.toMatch(/unsafe|\*|data:|http/);
    expect(response.headers.get('x-content-type-options')).toBe('nosniff');
    const page = await response.text();
    expect(page).not.toMatch(/(?:href|src)="(?:\/|\w+:)/);
    const links = linksOf(page, base + path);
    expect(links.length).toBeGreaterThan(3);
    for (const link of links) expect([link, (await open(link)).status]).toEqual([link, 200]);
  });

  it.each(['/', '/Hostile'])("keeps a contract's text as text at %s", async (path) => {
    const page = await (await open(base + path)).text();
    expect(page).toContain("&quot;'&gt;&lt;/script&gt;&lt;img src=x onerror=&quot;window.ran=1&quot;&gt;");
    expect(page).not.toMatch(/<img|<script>/);
  });

  it('lets a browser keep the script until it changes', async () => {
    const url = `${base}/Plain?explorer=script`;
    const { headers } = await fetch(url);
    expect(headers.get('content-type')).toBe('text/javascript; charset=utf-8');
    expect((await open(url, { 'if-none-match': headers.get('etag') })).status).toBe(304);
    expect((await open(url, { 'if-none-match': '"older"' })).status).toBe(200);
  });

  it.each([
    'constructor',
    '../package.json',
    'operation&operation=third',
    'operation&operation=__proto__',
    'type&operation=first&place=0.7',
    'type&operation=first&place=length',
  ])('has nothing at ?explorer=%s', async (query) => {
    expect((await fetch(`${base}/Plain?explorer=${query}`)).status).toBe(404);
  });
});

describe('the plugin', () => {
  async function application(options, before?: string, after?: string) {
    const app = fastify();
    if (before) app.get(before, () => 'mine');
    await app.register(castile, { services: [plain()], explorer: true, ...options });
    if (after) app.get(after, () => 'mine');
    return app;
  }
  const get = (app, url: string) => app.inject({ url, headers: BROWSER });

  it('has no explorer by default', async () => {
    const app = await application({ explorer: undefined });
    const answers = await Promise.all(['/', '/Plain', '/Plain?explorer=script'].map((url) => get(app, url)));
    expect(answers.map(({ statusCode }) => statusCode)).toEqual([404, 405, 405]);
  });

  it('refuses an option that is no boolean', async () => {
    await expect(application({ explorer: 'false' })).rejects.toThrow('"explorer"');
  });

  it.each([
    ['/soap', '/soap', '/soap/Plain'],
    ['/soap', '/soap/', '/soap/Plain'],
    ['/soap/', '/soap/', '/soap/Plain'],
    ['/:tenant/soap', '/a/soap', '/a/soap/Plain'],
  ])('under the prefix %s, lists the services at %s', async (prefix, url, path) => {
    const app = await application({ prefix }, '/');
    expect(linksOf((await get(app, url)).body, `http://host${url}`)).toContain(`http://host${path}`);
    expect(linksOf((await get(app, path)).body, `http://host${path}`)).toContain(`http://host${path.slice(0, -5)}`);
    expect((await get(app, '/')).body).toBe('mine');
  });

  it.each([
    ['/', undefined],
    [undefined, '/'],
    ['/*', undefined],
    [undefined, '/*'],
    [undefined, '/:page'],
  ])("leaves the root to the application's route (before: %s, after: %s)", async (before, after) => {
    const app = await application({}, before, after);
    expect((await get(app, '/')).body).toBe('mine');
    const { body } = await get(app, '/Plain');
    expect(body).toContain('<b>first</b>');
    expect(body).not.toContain('>Services<');
  });

  it('leaves the root to a service that is served there', async () => {
    expect((await get(await application({ services: [plain('/')] }), '/')).body).toContain('<b>first</b>');
  });

  it('can be registered several times', async () => {
    const app = await application({ prefix: '/a' });
    await app.register(castile, { services: [plain('/Other')], explorer: true, prefix: '/b' });
    expect((await get(app, '/a/')).body).toContain('./Plain');
    expect((await get(app, '/b/')).body).toContain('./Other');
  });

  it("stands behind the application's hooks", async () => {
    const app = fastify().addHook('onRequest', async (_request, reply) => reply.code(403).send());
    await app.register(castile, { services: [plain()], explorer: true });
    for (const url of ['/', '/Plain', '/Plain?explorer=operation&operation=first'])
      expect((await get(app, url)).statusCode).toBe(403);
    expect((await app.inject({ method: 'POST', url: '/Plain?explorer=request' })).statusCode).toBe(403);
  });
});

describe.concurrent('the command', () => {
  it.each([
    ['serve', 'samples/orders', [], '/OrderService', true],
    ['mock', plain().contract, [], '/S', true],
    ['mock', plain().contract, ['--no-explorer'], '/S', false],
  ])(
    '%s %# has it unless it is turned off, and then loads none of it',
    { tags: 'process' },
    async (verb, file, flags, path, isOn) => {
      const pathOf = writeFiles({
        'register.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
        'hooks.mjs': `import { appendFileSync } from 'node:fs';
        export async function load(url, context, next) {
          const loaded = await next(url, context);
          if (String(loaded.source).includes('Search operations')) appendFileSync(new URL('seen', import.meta.url), 'loaded');
          return loaded;
        }`,
        seen: '',
      });
      const hooks = ['--import', pathToFileURL(pathOf('register.mjs')).href];
      const target = verb === 'serve' ? join(ROOT, file) : file;
      const server = await startServer(process.execPath, [...hooks, CLI, verb, target, ...flags, '--port', '0']);
      const answers = await Promise.all([open(server.base), open(server.base + path)]);
      expect(answers.map(({ status }) => status)).toEqual(isOn ? [200, 200] : [404, 405]);
      expect(readFileSync(pathOf('seen'), 'utf8')).toBe(isOn ? 'loaded' : '');
    },
  );
});
