import { getService } from 'castile';
import { hostService } from 'castile/testing';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';

const file = (members: string, { before = '', tags = '', heritage = '', name = 'S.ts' } = {}) =>
  writeFiles({ [name]: `${before}\n/** @service @binding.soap ${tags} */ export class S ${heritage} { ${members} }` })(
    name,
  );
const GET = 'get(): string { return this.repo.find(); }';
const TAKES = 'constructor(protected repo: { find(): string }) {}';

it.each([
  ['its own', file(TAKES + GET)],
  ['a stateless one', file(TAKES + GET, { tags: '@scope stateless' })],
  ['an inherited one', file(GET, { before: `class Base { ${TAKES} }`, heritage: 'extends Base' })],
  ['one for text', file("constructor(private word: string) {} get(): string { return this.word + '!'; }")],
  ['a destructuring one', file("constructor({ a }: { a: string }) {} get(): string { return ''; }")],
  [
    'one in JavaScript',
    file('#repo; constructor(repo) { this.#repo = repo; } get() { return String(this.#repo.find()); }', {
      name: 'S.mjs',
    }),
  ],
])('says at start what to do about a constructor with arguments: %s', async (_, path) => {
  const error = await failureOf(getService(path));
  expect([error.name, error.line]).toEqual(['ContractError', 2]);
  expect(error.message).toMatch(/constructor of S needs the argument .*implementation: instance/);
});

it('does so for a class that is given as the implementation', async () => {
  class Given {
    constructor(private repo) {}
    get() {
      return this.repo.find();
    }
  }
  const contract = file(TAKES + GET);
  expect((await failureOf(hostService({ contract, implementation: Given }))).message).toContain('the argument repo');
  const built = await hostService({ contract, implementation: new Given({ find: () => 'ok' }) });
  expect(await built.proxy.get()).toBe('ok');
});

it.each([
  ['a default', file(`constructor(private repo = { find: () => 'ok' }) {} ${GET}`)],
  ['an optional one', file("constructor(private a?: string) {} get(): string { return [this.a, 'ok'].join(''); }")],
  ['an unused one', file("constructor(private a: string) {} get(): string { return 'ok'; }")],
  ['a checked one', file("constructor(private a: { b: string }) {} get(): string { return this.a?.b ?? 'ok'; }")],
  ['one that is set later', file(`${TAKES} /** @init */ start() { this.repo = { find: () => 'ok' }; } ${GET}`)],
  [
    'one from a subclass',
    file(`constructor() { super({ find: () => 'ok' }); } ${GET}`, {
      before: `class Base { ${TAKES} }`,
      heritage: 'extends Base',
    }),
  ],
  [
    'one in JavaScript',
    file("constructor(o) { this.a = o && o.a; } get() { return String(this.a || 'ok'); }", { name: 'S.mjs' }),
  ],
])('starts a class that does without its argument: %s', async (_, path) => {
  expect(await (await getService(path)).get()).toBe('ok');
});
