// @module-tag process
import { spawn } from 'node:child_process';
import { existsSync, openSync } from 'node:fs';
import { getService } from 'castile';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CLI, castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { sparePort } from '../helpers/ports.js';
import { failureOf } from '../helpers/soap.js';

const component = writeFiles({
  'Noisy.ts': `/** @service @binding.soap */
    export class Noisy {
      fail(): string { process.stdout.write('failing\\n'); throw new Error('x'.repeat(200_000)); }
      ping(): string { return 'pong'; }
    }`,
})('Noisy.ts');

describe.each([[[]], [['--quiet']], [['--workers', '1']]])('a server with the flags %j', (flags) => {
  it.each(['closed', 'never read', ...(existsSync('/dev/full') ? ['full'] : [])])(
    'goes on where its output is %s',
    async (kind) => {
      const port = await sparePort();
      const output = kind === 'full' ? openSync('/dev/full', 'w') : 'pipe';
      const child = spawn(process.execPath, [CLI, 'serve', component, '--port', `${port}`, ...flags], {
        stdio: ['ignore', output, output],
      });
      onTestFinished(() => void child.kill('SIGKILL'));
      if (kind === 'closed') for (const stream of [child.stdout, child.stderr]) stream.destroy();
      const proxy = await vi.waitFor(() => getService(`http://127.0.0.1:${port}/Noisy?wsdl`), { timeout: 40_000 });
      for (let call = 0; call < 30; call++) expect((await failureOf(proxy.fail())).reason).toContain('incident');
      expect(await proxy.ping()).toBe('pong');
    },
  );
});

it("masks a URL's secrets in the command's own complaints", async () => {
  const url = 'http://ann:hunter2#1@127.0.0.1:9/?token=hunter2';
  for (const args of [[url], ['describe', url], ['serve', '--port', url], ['gateway', url]]) {
    const { code, stderr } = await castileCommand(args);
    expect(code).not.toBe(0);
    expect(stderr).toContain('127.0.0.1');
    expect(stderr).not.toContain('hunter2');
  }
});
