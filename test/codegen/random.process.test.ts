// @module-tag process
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadTargets } from '../../src/cli/targets.js';
import { generateSchemaTypes } from '../../src/codegen/modules.js';
import { writeFiles } from '../helpers/files.js';
import { randomDocument } from '../helpers/random/random-document.js';
import { RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { literalOf, PRELUDE } from './literal.js';
import { project } from './support.js';

test('random documents decode to values of the types generated from their random schemas', async () => {
  const user = project();
  for (const [index, dice] of fc.sample(anyDice, runs(40)).entries()) {
    const schema = new RandomSchema(dice);
    const das = await schema.load();
    const paths = Object.keys(schema.files).map(writeFiles(schema.files));
    const { model } = await loadTargets(paths, {});
    for (const [name, text] of generateSchemaTypes(model, `types${index}`)) writeFileSync(user.pathOf(name), text);
    const roots = dice.several(5, 5, () => das.loadString(randomDocument(dice, schema.root).xml).getRootDataObject());
    const type = roots[0].getTypeName();
    writeFileSync(
      user.pathOf(`values${index}.ts`),
      `import type * as types from './types${index}.js';\n${PRELUDE}
      export const arrived: types.${type}[] = [\n${roots.map(literalOf).join(',\n')}];
      export const sentBack: types.${type}Input[] = arrived;`,
    );
  }
  expect(await user.compile()).toBe('');
});
