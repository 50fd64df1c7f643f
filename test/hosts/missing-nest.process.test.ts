// @module-tag process
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

it('says how to install NestJS where it is missing', async () => {
  const pathOf = writeFiles({
    'main.mjs': `import { CastileModule } from 'castile/nestjs';
      await CastileModule.forRoot({ services: [] }).catch((error) => console.log(error.message));`,
  });
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), pathOf(`node_modules/castile/${name}`), { recursive: true });
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !/^(\.|@nestjs$|castile$)/.test(name)))
    symlinkSync(join(ROOT, 'node_modules', name), pathOf(`node_modules/${name}`), 'junction');
  const { stdout } = await run(process.execPath, ['main.mjs'], { cwd: pathOf() });
  expect(stdout).toMatch(/^castile\/nestjs needs NestJS: npm install @nestjs\/core .*\n$/);
});
