import { deepCopy, deepEqual, trackChanges } from 'castile';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { randomDocument } from '../helpers/random/random-document.js';
import { RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { expectSameXml, load, save } from '../helpers/schemas.js';

/** Runs `check` on a random schema. A failure shows the schema and the documents that were drawn. */
const forRandomSchemas = (count: number, check: (das, draw: () => { xml; value }, dice: Dice) => void) =>
  fc.assert(
    fc.asyncProperty(anyDice, fc.context(), async (dice, context) => {
      const schema = new RandomSchema(dice);
      context.log(Object.values(schema.files).join(' '));
      const draw = () => {
        const document = randomDocument(dice, schema.root);
        context.log(document.xml);
        return document;
      };
      check(await schema.load(), draw, dice);
    }),
    runs(count),
  );

it('reads a document as its value, and saves it as it was', () =>
  forRandomSchemas(60, (das, draw) => {
    const { xml, value } = draw();
    const document = das.loadString(xml);
    const root = document.getRootDataObject();
    expect(root).toEqual(value);
    expectSameXml(das.saveString(document), xml);
    expect(load(das, das.saveString(document, 2))).toEqual(value);
    expect(deepEqual(deepCopy(root), root)).toBe(true);
  }));

it('reads back what it writes from a plain object', () =>
  forRandomSchemas(60, (das, draw) => {
    const { xml, value } = draw();
    const saved = save(das, value, das.loadString(xml).getRootElementName());
    expect(load(das, saved)).toEqual(value);
  }));

const isData = (value) => typeof value?.getTypeName === 'function';

/** Changes `target` here and there to what `source` has, which keeps it valid. */
function edit(dice: Dice, target, source) {
  if (target.$nil || source.$nil || dice.oneIn(4)) {
    for (const key of Object.keys(target)) delete target[key];
    Object.assign(target, source);
    return;
  }
  for (const key of Object.keys(target).filter((name) => !name.startsWith('$'))) {
    const [mine, theirs] = [target[key], source[key]].map((held) => [held].flat()[0]);
    const isAlike = isData(mine) && isData(theirs) && mine.getTypeName() === theirs.getTypeName();
    if (isAlike && dice.oneIn(2)) edit(dice, mine, theirs);
    else if (Array.isArray(target[key])) target[key] = dice.shuffled(target[key]);
    else if (key in source && dice.oneIn(2)) target[key] = source[key];
  }
}

it('undoes random edits, also after the changes have travelled as a data graph', () =>
  forRandomSchemas(60, (das, draw, dice) => {
    const { xml, value } = draw();
    const document = das.loadString(xml);
    const changes = trackChanges(document.getRootDataObject());
    edit(dice, changes.root, load(das, draw().xml));

    const received = das.loadDataGraph(das.saveDataGraph(changes, dice.pick([0, 2])));
    expect(received.root).toEqual(load(das, das.saveString(document)));
    changes.undo();
    expectSameXml(das.saveString(document), xml);
    received.undo();
    expect(deepEqual(received.root, changes.root)).toBe(true);
    expect(received.root).toEqual(value);
  }));
