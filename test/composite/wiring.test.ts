// biome-ignore-all lint/suspicious/noTemplateCurlyInString: composites name environment variables so
import { ContractError } from 'castile';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../helpers/soap.js';
import { composite, nested, OSOA, project, reference, said, script, service, word } from './fixtures.js';

const inner = (name: string, className: string, body: string, promoted: string, namespace?: string) =>
  composite(
    name,
    `<service name="Out" promote="In"/>${script('In', className, body)}${word('Default')}${promoted}`,
    '',
    namespace,
  );
const promoteAll = '<reference name="all" promote="In/all" multiplicity="0..n"/>';

const { start, refusal } = project({
  'Box.composite': inner('Box', 'One', '', '<reference name="out" promote="In/next" multiplicity="1..1"/>'),
  'parts/deep/Crate.composite': composite(
    'Crate',
    `<service name="Lid" promote="Box/Out"/><reference name="far" promote="Box"/>${nested('Box', 'Box')}`,
  ),
  'Preset.composite': inner('Preset', 'One', reference('next', 'Default'), '<reference name="out" promote="In"/>'),
  'Open.composite': inner('Open', 'Many', reference('all', 'Default'), promoteAll),
  'Fixed.composite': inner('Fixed', 'Many', reference('all', 'Default', 'nonOverridable="true"'), promoteAll),
  'Old.composite': inner('Old', 'Many', reference('all', 'Default'), promoteAll, OSOA),
  'Pair.composite': composite(
    'Pair',
    `<service name="Left" promote="L"/><service name="Right" promote="R/One"/>
     <reference name="both" promote="L/next R/next"/>${script('L', 'One')}${script('R', 'One')}`,
  ),
  'Words.composite': composite('Words', word('B')),
  'Again.composite': composite('Again', '<include name="t:Words"/>'),
  'Broken.composite': composite('Broken', `\n${script('In', 'One', `\n${reference('next', 'Gone')}`)}`),
  'Holder.composite': composite('Holder', '<include name="t:Broken"/>'),
  'Loop.composite': composite('Loop', nested('Round', 'App')),
  'Tagged.ts': `import type { Word } from './Word.js';
    export class Tagged {
      /** @reference @binding.local ./Word.ts */ next!: Word;
      async say(): Promise<string> { return this.next.say(); }
    }`,
  'Plain.js':
    'export class Plain { /** @reference */ all; /** @return {Promise<string>} */ async say() { return String(this.all?.length); } }',
});
const WORDS = word('B') + word('C');
const one = (body = '') => script('A', 'One', body) + WORDS;
const many = (body = '') => script('A', 'Many', body) + WORDS;

describe('a reference', () => {
  it.each([
    ['a component', one(reference('next', 'B')), '(B)'],
    ["a service by its class's name", one(reference('next', 'C/Word')), '(C)'],
    ["a service by its interface's name", one(reference('next', 'C/Speaker')), '(C)'],
    ['a declared service', one(reference('next', 'D/Voice')) + word('D', service('Voice', '')), '(D)'],
    ['a named binding', one(reference('next', 'D/V/ws')) + word('D', service('V', '<binding.ws name="ws"/>')), '(D)'],
    ['a wire', `${one()}<wire source="A/next" target="C"/>`, '(C)'],
    ['a wire from the only reference', `${one()}<wire source="A" target="C"/>`, '(C)'],
    ['a wire that replaces', `${one(reference('next', 'B'))}<wire source="A/next" target="C" replace="true"/>`, '(C)'],
    ['binding.sca', one('<reference name="next"><binding.sca uri="C"/></reference>'), '(C)'],
    ['several targets, in order', many(reference('all', 'C\n B')), '[C B]'],
    ['targets and wires', `${many(reference('all', 'B'))}<wire source="A/all" target="C"/>`, '[B C]'],
    ['an optional target', many(reference('all', 'B') + reference('extra', 'C')), '[B C]'],
    ['no target', many('<reference name="all" multiplicity="0..n"/>'), '[]'],
    ["the composite's own target", `${one()}<reference name="r" promote="A/next" target="C"/>`, '(C)'],
    [
      'its own target, though promoted',
      `${one(reference('next', 'B'))}<reference name="r" promote="A" multiplicity="1..1"/>`,
      '(B)',
    ],
    ['a target, in place of its tag', script('A', 'Tagged', reference('next', 'C')) + WORDS, 'C'],
    [
      'many targets, from JavaScript',
      `<component name="A"><implementation.script script="Plain.js"/>${reference('all', 'B C', 'multiplicity="1..n"')}</component>${WORDS}`,
      '2',
    ],
    [
      'an included component, twice included',
      `<include name="t:Words"/><include name="Again"/>${script('A', 'One', reference('next', 'B'))}`,
      '(B)',
    ],
  ])('leads to %s', async (_kind, body, expected) => {
    expect(await said(start(body))).toBe(expected);
  });

  it('follows its tag where the composite says nothing', async () => {
    expect(await said(start(script('A', 'Tagged'), { properties: { 'Word.word': 'tag' } }))).toBe('tag');
  });

  it.each([
    ['a missing component', one(`\n${reference('next', 'Bee')}`), /^App.composite:3: the target "Bee" is missing.*"B"/],
    ['a missing service', one(reference('next', 'B/Ward')), /B has no service "Ward"; did you mean "Word"/],
    ['a missing binding', one(reference('next', 'B/Word/ws')), /has no binding "ws"/],
    ['an unknown name', one(reference('nest', 'B')), /A has no reference "nest"; did you mean "next"/],
    ['no target', one(), /^App.composite:2: nothing wires the reference A\/next/],
    ['no target for an array', many(), /nothing wires the reference A\/all.*multiplicity="0..n"/],
    ['0..1 on a required field', one('<reference name="next" multiplicity="0..1"/>'), /give its field a \?/],
    [
      '1..1 on an optional field',
      many(`${reference('all', 'B')}<reference name="extra" multiplicity="1..1"/>`),
      /1..1, and no target/,
    ],
    ['two targets', one(reference('next', 'B C')), /has 2 targets; keep one/],
    [
      'a target and a wire',
      `${one(reference('next', 'B'))}\n<wire source="A/next" target="C"/>`,
      /^App.composite:3: .*2 targets/,
    ],
    ['0..n on one value', one(reference('next', 'B', 'multiplicity="0..n"')), /must be an array/],
    ['a wrong multiplicity', one(reference('next', 'B', 'multiplicity="2"')), /0..1, 1..1, 0..n or 1..n, not "2"/],
    ['a wire from nowhere', `${WORDS}<wire source="Z/next" target="B"/>`, /no component "Z"/],
    ['a wire that does not say which', `${many()}<wire source="A" target="B"/>`, /name A\/all or A\/extra/],
    [
      'a target and an address',
      one('<reference name="next" target="B"><binding.ws uri="/B"/></reference>'),
      /keep one/,
    ],
    [
      'a binding that its target lacks',
      one('<reference name="next" target="B"><binding.ws/></reference>'),
      /which B does not have/,
    ],
    ['a binding with no address', one('<reference name="next"><binding.ws/></reference>'), /give <binding.ws> a uri/],
    [
      'an address that is no HTTP',
      one('<reference name="next"><binding.ws uri="jms:queue"/></reference>'),
      /not "jms:queue"/,
    ],
  ])('is refused for %s', async (_kind, body, message) => {
    expect(await refusal(body)).toMatch(message);
  });
});

describe('a composite inside a component', () => {
  it.each([
    ['promotes a service and a reference', nested('A', 'Box', reference('out', 'B')), '(B)'],
    ['promotes through two levels', nested('A', 'Crate', reference('far', 'C')), '(C)'],
    [
      'is used twice',
      nested('A', 'Box', reference('out', 'Z/Out')) + nested('Z', 'Box', reference('out', 'C')),
      '((C))',
    ],
    ['takes a wire', `${nested('A', 'Box')}<wire source="A/out" target="C"/>`, '(C)'],
    ['keeps its own target', nested('A', 'Preset'), '(Default)'],
    ['has its own target replaced', nested('A', 'Preset', reference('out', 'B')), '(B)'],
    ['has its many targets replaced', nested('A', 'Open', reference('all', 'B C')), '[B C]'],
    ['adds to nonOverridable targets', nested('A', 'Fixed', reference('all', 'B')), '[Default B]'],
    ['adds to many targets in SCA 1.0', nested('A', 'Old', reference('all', 'B')), '[Default B]'],
  ])('%s', async (_kind, body, expected) => {
    expect(await said(start(body + WORDS))).toBe(expected);
  });

  it('has several services, and one reference for several inside', async () => {
    const domain = await start(
      `${nested('A', 'Pair', reference('both', 'B'))}${WORDS}<service name="Top" promote="A/Right"/>`,
    );
    const names = ['A/Left', 'A/Right', 'Top', 'A/L', 'A/R/One'];
    expect(await Promise.all(names.map((name) => said(domain, name)))).toEqual(names.map(() => '(B)'));
    expect((await failureOf(domain.getService('A'))).message).toBe('A has several services; name A/Left or A/Right');
    expect((await failureOf(domain.getService('Tip'))).message).toContain('no component "Tip"');
  });

  it.each([
    [
      'a target inside it',
      script('Z', 'One', reference('next', 'A/In')) + nested('A', 'Preset'),
      /A has no service "In"/,
    ],
    ['an unwired reference', nested('A', 'Box'), /^Box.composite:2: the reference A\/out has the multiplicity 1..1/],
    ['a service that it lacks', nested('A', 'Preset', service('Our', '')), /did you mean "Out"/],
    [
      'no service',
      script('Z', 'One', reference('next', 'A')) + nested('A', 'Words'),
      /A has no service; its composite/,
    ],
    ['a missing composite', nested('A', 'Boxx'), /no composite "t:Boxx".*did you mean "Box"/],
    [
      'another namespace',
      nested('A', 'Box').replace('name="t:', 'xmlns:u="urn:u" name="u:'),
      /targetNamespace "urn:t", not "urn:u"/,
    ],
    ['an undeclared prefix', '<include name="u:Box"/>', /prefix of "u:Box" is not declared/],
    ['a cycle of implementations', nested('A', 'Loop'), /^Loop.composite:2: .*App → Loop → App/],
    ['a cycle of includes', '<include name="t:App"/>', /App → App/],
    [
      'a name that is taken',
      `<include name="t:Words"/>\n${word('B')}`,
      /^App.composite:3: .*"B", at Words.composite:2/,
    ],
    ['promoting nothing', '<service name="S" promote="Gone"/>', /S promotes "Gone", but there is no component/],
  ])('is refused for %s', async (_kind, body, message) => {
    expect(await refusal(body)).toMatch(message);
  });

  it('gives an error its file, its line and the chain', async () => {
    const error = await failureOf(start(`\n\n${nested('A', 'Holder')}`));
    expect(error).toBeInstanceOf(ContractError);
    expect(error).toMatchObject({ file: expect.stringMatching(/Broken.composite$/), line: 4 });
    expect(error.message.split('; while loading ')[1]).toBe(
      'component In (Broken.composite:3), in composite Broken (Broken.composite:1), in include t:Broken (Holder.composite:2), ' +
        'in composite Holder (Holder.composite:1), in component A (App.composite:4), in composite App (App.composite:1)',
    );
  });
});

describe('autowire', () => {
  const ON = 'autowire="true"';

  it('finds the one service that fits, or all of them', async () => {
    expect(await said(start(script('A', 'One') + word('B'), {}, ON))).toBe('(B)');
    expect(await said(start(many(`<reference name="all" ${ON}/>`)))).toBe('[B C]');
    expect(await said(start(`${nested('A', 'Box', `<reference name="out" ${ON}/>`)}${word('C')}`))).toBe('(C)');
  });

  it('yields to a target, can be turned off, and does not guess', async () => {
    expect(await said(start(one(reference('next', 'C')), {}, ON))).toBe('(C)');
    expect(await refusal(one('<reference name="next" autowire="false"/>'), {}, ON)).toContain('nothing wires');
    expect(await refusal(one(), {}, ON)).toContain('autowire cannot choose between B and C');
  });
});

describe('a fake', () => {
  const fake = { say: () => 'fake' };

  it.each([
    ['a reference', one(reference('next', 'B')), { 'A.next': fake }, '(fake)'],
    ['a reference that has no target', one(), { 'A.next': fake }, '(fake)'],
    [
      'a remote reference',
      one('<reference name="next"><binding.ws uri="${UNSET_ADDRESS}"/></reference>'),
      { 'A.next': fake },
      '(fake)',
    ],
    ["a reference that is named as a wire's source", one(), { 'A/next': fake }, '(fake)'],
    ['many references', many(), { 'A.all': [fake, fake] }, '[fake fake]'],
    ['a promoted reference', nested('A', 'Crate'), { 'A.far': fake }, '(fake)'],
    ['a reference deep inside', nested('A', 'Crate'), { 'A/Box/In.next': fake }, '(fake)'],
    ['a component', script('A', 'One', reference('next', 'B')) + script('B', 'Word'), { B: fake }, '(fake)'],
    ['a whole composite', script('A', 'One', reference('next', 'B')) + nested('B', 'Box'), { B: fake }, '(fake)'],
  ])('stands in for %s', async (_kind, body, fakes, expected) => {
    expect(await said(start(body, { fakes }))).toBe(expected);
  });

  it('is not taken for call options', async () => {
    expect(await refusal(one(), { references: { 'A/next': fake } })).toContain('option "fakes"');
  });

  it('must name something', async () => {
    expect(await refusal(one(reference('next', 'B')), { fakes: { 'A.nest': fake } })).toContain(
      'did you mean "A.next"',
    );
  });
});
