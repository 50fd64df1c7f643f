import { getService } from 'castile';
import { expect, it } from 'vitest';
import { serve } from '../helpers/servers.js';
import { envelope, expand, failureOf, find, post } from '../helpers/soap.js';
import { component } from './support.js';

const { path, proxy, types } = await component({
  'Zoo.ts': `
    abstract class Animal { name = ''; }
    class Dog extends Animal { tricks: string[] = []; }
    class Wolf extends Animal { tricks: string[] = []; }
    class Puppy extends Dog { weeks = 1; }
    /** @internal */
    class Robot extends Animal { parts = new Map(); }

    interface Change { type: 'added' | 'removed' | 'reset' }
    interface Added extends Change { type: 'added'; id: string }
    interface Removed extends Change { type: 'removed'; id: string }

    interface Circle { kind: 'circle'; radius: number }
    interface Square { kind: 'square'; side: number }
    interface Group { kind: 'group'; members: Shape[] }
    type Shape = Circle | Square | Group;
    type Outcome = { status: 'done'; value: string } | { status: 'failed'; value: string };
    type Result<T> = { ok: true; value: T } | { ok: false; error: string };

    interface Cash { coins: number; card?: never }
    interface Card { card: string; coins?: never }
    interface GoldCard extends Card { points: number }

    interface Entity<Key> { id: Key }
    interface Named<Key> extends Entity<Key> { name: string }
    interface Dated { created: Date }
    interface Keeper extends Named<bigint>, Dated { shift: string }
    interface Node { next?: Leaf }
    interface Leaf extends Node { text: string }

    /** @service @binding.soap */
    export class Zoo {
      adopt(kind: string): Animal { return new { Dog, Wolf, Puppy }[kind](); }
      animal(value: Animal): Animal { return value; }
      change(value: Change): Change { return value; }
      added(value: Added): Change { return value; }
      shape(value: Shape): Shape { return value; }
      narrow(value: Shape): Circle | Square { return value; }
      circle(value: Shape): Circle { return value; }
      outcome(value: Outcome): Outcome { return value; }
      result(value: Result<string>): Result<string> { return value; }
      pay(value: Cash | Card): Card | GoldCard { return value; }
      keeper(value: Keeper, leaf?: Leaf): Keeper { return value; }
    }`,
});
const { base } = await serve(path);
const remote = await getService(`${base}/Zoo?wsdl`);

it.each(
  Object.entries({
    Animal: 'abstract {name: string}',
    Dog: 'Animal + {tricks*: string}',
    Puppy: 'Dog + {weeks: double}',
    Robot: undefined,
    Removed: 'Change + {id: string}',
    Shape: 'abstract {}',
    Group: 'Shape + {kind: string(group), members*: Shape}',
    CircleOrSquare: 'abstract {}',
    OutcomeFailed: 'Outcome + {status: string(failed), value: string}',
    NamedOfBigint: '{id: long, name: string}',
    Keeper: 'NamedOfBigint + {created: dateTime, shift: string}',
    Cash: 'CashOrCard + {coins: double}',
    Leaf: 'Node + {text: string}',
  }),
)('maps %s', (name, expected) => expect(types[name]).toBe(expected));

it('tells an instance by its class', async () => {
  for (const kind of ['Dog', 'Wolf', 'Puppy']) expect((await proxy.adopt(kind)).$type).toBe(kind);
});

it('asks for $type only where nothing else tells', async () => {
  expect((await proxy.animal({ name: 'a', weeks: 2 })).$type).toBe('Puppy');
  expect((await failureOf(proxy.animal({ name: 'a', tricks: [] }))).message).toMatch(/\$type.*"Dog" or "Wolf"/);
  expect((await proxy.animal({ $type: 'Wolf', name: 'a' })).$type).toBe('Wolf');
  expect((await failureOf(proxy.animal({ $type: 'Wolff', name: 'a' }))).message).toContain('did you mean "Wolf"');
});

it.each([
  ['local', proxy],
  ['SOAP', remote],
])('tells a plain object by its discriminant, on a %s proxy', async (_, zoo) => {
  expect(await zoo.change({ type: 'removed', id: '1' })).toEqual({ $type: 'Removed', type: 'removed', id: '1' });
  expect(await zoo.change({ type: 'reset' })).toEqual({ type: 'reset' });
  expect(await zoo.added({ type: 'added', id: '1' })).toMatchObject({ type: 'added', id: '1' });
  expect((await zoo.outcome({ status: 'failed', value: '' })).$type).toBe('OutcomeFailed');
  expect(await zoo.result({ ok: false, error: 'no' })).toMatchObject({ ok: false, error: 'no' });
  const group = {
    kind: 'group',
    members: [
      { kind: 'square', side: 1 },
      { kind: 'group', members: [] },
    ],
  };
  expect(await zoo.shape(group)).toMatchObject(group);
});

it('passes a member of one union on to another, or to its own type', async () => {
  const circle = { kind: 'circle', radius: 1 };
  expect(await proxy.narrow(circle)).toMatchObject(circle);
  expect(await proxy.circle(await proxy.narrow(circle))).toEqual(circle);
});

it("takes a subtype of a union's member", async () => {
  expect(await proxy.pay({ card: '1', points: 2 })).toMatchObject({ card: '1', points: 2 });
});

it('names the field that keeps an object from being a member', async () => {
  expect((await failureOf(proxy.shape({ kind: 'circle', radius: 'wide' }))).path).toMatch(/radius$/);
});

it('marks the subtype on the wire', async () => {
  const value = '<value xsi:type="Square"><kind>square</kind><side>2</side></value>';
  const { xml } = await post(`${base}/Zoo`, envelope(`<shape xmlns="http://Zoo">${value}</shape>`));
  const result = find(xml, 'shapeReturn');
  expect(expand(result, result.attributes['{http://www.w3.org/2001/XMLSchema-instance}type'])).toBe(
    '{http://Zoo}Square',
  );
  expect(result.children.map(({ text }) => text)).toEqual(['square', '2']);
});
