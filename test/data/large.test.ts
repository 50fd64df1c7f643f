// These sizes are beyond what a step that grows with the whole could finish within a test's time.
import { deepCopy, deepEqual, getPath, setPath, trackChanges } from 'castile';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { countsRuleOut } from '../../src/data/object/counts.js';
import { planOf } from '../../src/data/object/data-object.js';
import { collectEntries } from '../../src/data/object/entries.js';
import { interleave } from '../../src/data/object/interleave.js';
import { nearestFirst, roundByRound } from '../../src/data/object/nearest-first.js';
import { dasOf, element, load, MANY, root, save, sequence } from '../helpers/schemas.js';
import { expand, parse } from '../helpers/soap.js';

const listOf = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const repeat = (count, make) => listOf(count, make).join('');
const ITEMS =
  root(sequence(element('i', 'Item', MANY))) +
  `<xs:complexType name="Item">${sequence(element('n', 'xs:int'))}</xs:complexType>`;
const MIXED = root(`<xs:choice ${MANY}>${element('a')}${element('b')}</xs:choice>`, 'mixed="true"');

/** Counts how often the items of an object's list are read. */
function countReads(object, key) {
  const counter = { reads: 0 };
  const get = (list, name) => {
    if (/^\d/.test(String(name))) counter.reads++;
    return list[name];
  };
  object[key] = new Proxy(object[key], { get });
  return counter;
}

describe('work that grows no faster than its job', () => {
  it('a path takes a few steps in a list, down or up', async () => {
    const list = load(await dasOf(ITEMS), `<r>${'<i><n>1</n></i>'.repeat(1000)}</r>`);
    const items = [...list.i];
    const counter = countReads(list, 'i');
    for (const [index, item] of items.entries()) {
      setPath(list, `i[${index + 1}]/n`, getPath(list, `i.${index}/n`) + 1);
      expect(getPath(item, '..')).toBe(list);
    }
    expect(items.every(({ n }) => n === 2)).toBe(true);
    expect(counter.reads).toBeLessThan(20_000);
    list.i.splice(500, 1);
    expect([getPath(items[500], '..'), getPath(items[501], '..')]).toEqual([undefined, list]);
  });

  it('a sequence is read by index, and stays live', async () => {
    const object = load(await dasOf(MIXED), `<r>${'t<a>x</a>'.repeat(500)}</r>`);
    const counter = countReads(object, 'a');
    const entries = object.getSequence();
    for (let index = 0; index < entries.length; index++) expect(entries.get(index).value).toBe(index % 2 ? 'x' : 't');
    expect(counter.reads).toBeLessThan(5000);
    object.a[0] = 'y';
    expect(entries.get(1).value).toBe('y');
    object.$text[0] = '';
    expect([entries.length, entries.get(0).value]).toEqual([999, 'y']);
  });

  it('a sequence is built at its end', async () => {
    const das = await dasOf(MIXED);
    const document = das.createDocument('r');
    const entries = document.getRootDataObject().getSequence();
    for (let index = 0; index < 10_000; index++) entries.insert(index % 2 ? 'a' : 'b', `${index}`);
    for (const text of ['x', 'y']) entries.insertText(text);
    expect(das.saveString(document)).toContain('<b>9998</b><a>9999</a>xy</r>');
  });

  it('mixed content is built at its end, and stays live', async () => {
    const das = await dasOf(MIXED);
    const document = das.createDocument('r');
    const object = document.getRootDataObject();
    const entries = object.getSequence();
    for (let index = 0; index < 50_000; index++) {
      entries.insertText('t');
      entries.insert('a', 'x');
    }
    object.$text[0] = '';
    entries.insertText('end');
    expect([entries.length, entries.get(0).value]).toEqual([100_000, 'x']);
    expect(das.saveString(document).includes(`<r><a>x</a>${'t<a>x</a>'.repeat(49_999)}end</r>`)).toBe(true);
  });

  it.each([
    ['sequence', '', 'minOccurs="0"', 'v'],
    ['choice', MANY, '', ['v']],
  ])('a wide %s is written and read', async (group, occurs, each, value) => {
    const width = 12_000;
    const das = await dasOf(
      root(`<xs:${group} ${occurs}>${repeat(width, (n) => element(`e${n}`, 'xs:string', each))}</xs:${group}>`),
    );
    const xml = save(das, Object.fromEntries(listOf(width, (n) => [`e${n}`, value])));
    expect(xml === `<r>${repeat(width, (n) => `<e${n}>v</e${n}>`)}</r>`).toBe(true);
    expect(load(das, xml)[`e${width - 1}`]).toEqual(value);
  });

  it('a wide group is written in rounds, or refused by its counts', async () => {
    const width = 4000;
    const optional = repeat(width, (n) => element(`e${n}`, 'xs:string', 'minOccurs="0"'));
    const das = await dasOf(
      root(`<xs:sequence ${MANY}>${element('a', 'xs:string', 'maxOccurs="unbounded"')}${optional}</xs:sequence>`),
    );
    const twice = Object.fromEntries(listOf(width, (n) => [`e${n}`, ['v', 'v']]));
    const round = `<a>x</a>${repeat(width, (n) => `<e${n}>v</e${n}>`)}`;
    expect(save(das, { a: ['x', 'x'], ...twice }) === `<r>${round}${round}</r>`).toBe(true);
    expect(() => save(das, { a: ['x'], ...twice })).toThrow('cannot go with the properties before it');
  });

  it('the short ways to order wide content agree with the search', async () => {
    const occurs = fc.constantFrom('', 'minOccurs="0"', MANY, 'maxOccurs="2"');
    const leaf = fc.tuple(fc.constantFrom(...'abcde'), occurs).map(([name, more]) => element(name, 'xs:string', more));
    const groupOf = (part) =>
      fc
        .tuple(fc.constantFrom('sequence', 'choice'), occurs, fc.array(part, { minLength: 1, maxLength: 4 }))
        .map(([kind, more, parts]) => `<xs:${kind} ${more}>${parts.join('')}</xs:${kind}>`);
    const models = fc.sample(groupOf(fc.oneof(leaf, groupOf(leaf))), { numRuns: 150, seed: 1 });
    const das = await dasOf(
      models.map((model, n) => `<xs:complexType name="T${n}">${model}</xs:complexType>`).join(''),
      '',
      { onWarning() {} },
    );
    let [compared, ruledOut] = [0, 0];
    for (const n of models.keys()) {
      for (const counts of fc.sample(fc.array(fc.nat(2), { minLength: 5, maxLength: 5 }), { numRuns: 6, seed: n })) {
        const object = das.createDataObject('', `T${n}`);
        const plan = planOf(object);
        for (const { key, many, index } of plan.layout.elements)
          object[key] = many ? Array(counts[index]).fill('v') : counts[index] ? 'v' : undefined;
        const queues = [...collectEntries(object, plan).values()];
        const isRuledOut = countsRuleOut(plan.automaton, queues);
        if (isRuledOut) ruledOut++;
        if (isRuledOut) expect(interleave(plan.automaton.start, [], queues)).toBeUndefined();
        const rounds = roundByRound(
          plan.automaton,
          queues.filter(({ length }) => length > 0),
        );
        if (rounds) expect(interleave(plan.automaton.start, rounds, [])).toHaveLength(queues.flat().length);
        const direct = nearestFirst(plan.automaton, [], queues);
        if (!direct) continue;
        compared++;
        expect(direct).toEqual(interleave(plan.automaton.start, [], queues));
      }
    }
    expect(compared).toBeGreaterThan(200);
    expect(ruledOut).toBeGreaterThan(100);
  });
});

describe('what is saved can be loaded', () => {
  const declare = (from, count) => repeat(count, (n) => ` xmlns:p${from + n}="urn:n${from + n}"`);

  it('with a namespace for each value', async () => {
    const das = await dasOf(root(sequence(element('e', 'xs:QName', MANY))));
    const document = das.loadString(
      `<r${declare(0, 250)}>${repeat(1200, (n) => `<e xmlns:p="urn:q${n % 600}">p:x</e>`)}</r>`,
    );
    const saved = das.saveString(document, 2);
    expect(load(das, saved)).toEqual(document.getRootDataObject());
    const names = parse(saved).children.map((child) => expand(child, child.text));
    expect(names).toEqual(listOf(1200, (n) => `{urn:q${n % 600}}x`));
  });

  it('with more qualified attributes on an element than it could declare', async () => {
    const open = '<xs:anyAttribute processContents="skip"/>';
    const das = await dasOf(
      `${element('r', 'T')}<xs:complexType name="T">${sequence(element('c', 'T', MANY))}${open}</xs:complexType>`,
    );
    const document = das.loadString(
      `<r><c${declare(0, 250)}><c${repeat(250, (n) => ` p${n}:a="1"`)}/></c><c${declare(250, 100)}${repeat(100, (n) => ` p${250 + n}:a="1"`)}/></r>`,
    );
    expect(load(das, das.saveString(document))).toEqual(document.getRootDataObject());
  });

  it('with open content that inherits many prefixes', async () => {
    const inner = `<xs:element name="c"><xs:complexType>${sequence('<xs:any processContents="skip"/>')}</xs:complexType></xs:element>`;
    const das = await dasOf(root(sequence(inner)));
    const document = das.loadString(
      `<r${declare(0, 200)}><c${declare(200, 200)}><o>${repeat(400, (n) => `<p${n}:x/>`)}</o></c></r>`,
    );
    const saved = das.saveString(das.loadString(das.saveString(document)));
    expect(parse(saved).children[0].children[0].children.map(({ namespace }) => namespace)).toEqual(
      listOf(400, (n) => `urn:n${n}`),
    );
  });

  it('as a data graph, with changes in many namespaces', async () => {
    const das = await dasOf(
      `${root(sequence(`<xs:any processContents="lax" ${MANY}/>`))}<xs:complexType name="Item">${sequence(element('n', 'xs:int'))}</xs:complexType>`,
    );
    const graph = load(das, '<r/>');
    for (let n = 0; n < 300; n++) graph[`{urn:a/b ${n}}i`] = [Object.assign(das.createDataObject('', 'Item'), { n })];
    const changes = trackChanges(graph);
    for (const [item] of Object.values(graph)) item.n++;
    const loaded = das.loadDataGraph(das.saveDataGraph(changes));
    expect(loaded.modified.map(({ oldValues }) => oldValues.n)).toEqual(listOf(300, (n) => n));
  });

  it('as a data graph, at the greatest depth', async () => {
    const das = await dasOf(root(sequence('<xs:element ref="r" minOccurs="0"/>')));
    const graph = load(das, `${'<r>'.repeat(256)}${'</r>'.repeat(256)}`);
    const [changes, before] = [trackChanges(graph), deepCopy(graph)];
    expect(deepEqual(das.loadDataGraph(das.saveDataGraph(changes)).root, before)).toBe(true);
    delete graph.r;
    const loaded = das.loadDataGraph(das.saveDataGraph(changes));
    loaded.undo();
    expect(deepEqual(loaded.root, before)).toBe(true);
  });

  it('or else the stack is named as the limit', async () => {
    const das = await dasOf(root(sequence('<xs:element ref="r" minOccurs="0"/>')), '', {
      limits: { maxDepth: Infinity },
    });
    expect(() => load(das, `${'<r>'.repeat(50_000)}${'</r>'.repeat(50_000)}`)).toThrow(/--stack-size/);
  });
});
