// @module-tag process
import { expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { envelope } from '../helpers/soap.js';

it("decode repairs a message's charset as a proxy does, unless it is strict", async () => {
  const request = envelope('<greet xmlns="http://Greeter"><name>Zoë</name></greet>').replace(/^<\?.*?\?>/, '');
  const pathOf = writeFiles({
    'Greeter.ts': '/** @service */ export class Greeter { greet(name: string): void {} }',
    'saved.xml': `<?xml version="1.0" encoding="no-such-code-page"?>${request}`,
  });
  const args = ['decode', pathOf('Greeter.ts'), pathOf('saved.xml')];
  const { stdout, stderr } = await castileCommand(args);
  expect(stdout).toContain('"Zoë"');
  expect(stderr).toContain('UTF-8');
  expect((await castileCommand([...args, '--strict'])).code).toBe(1);
});
