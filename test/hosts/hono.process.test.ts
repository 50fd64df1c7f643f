// @module-tag process
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { NOTES } from './notes.js';

// By default Hono's server replaces the global Request and Response, which it must not do to the other tests.
it("serves on Hono's own server, with its defaults", async () => {
  const pathOf = writeFiles({
    'main.mjs': `import { once } from 'node:events';
      import { serve } from '@hono/node-server';
      import { getService } from 'castile';
      import { createHandler } from 'castile/server';
      import { Hono } from 'hono';
      const soap = await createHandler({ services: [${JSON.stringify(NOTES)}] });
      const app = new Hono().mount('/api/soap', soap.fetch);
      const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 });
      await once(server, 'listening');
      const notes = await getService('http://127.0.0.1:' + server.address().port + '/api/soap/Notes?wsdl');
      await notes.notify('a');
      console.log(await notes.echo('å'), (await notes.$with({ mtom: true }).reverse(Uint8Array.of(1, 200))).join());
      server.close();`,
  });
  mkdirSync(pathOf('node_modules'));
  symlinkSync(ROOT, pathOf('node_modules/castile'), 'junction');
  for (const name of ['hono', '@hono'])
    symlinkSync(join(ROOT, 'node_modules', name), pathOf(`node_modules/${name}`), 'junction');
  expect(await run(process.execPath, ['main.mjs'], { cwd: pathOf() })).toMatchObject({ code: 0, stdout: 'å 200,1\n' });
});
