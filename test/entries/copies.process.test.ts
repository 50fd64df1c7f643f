// @module-tag process
import { createRequire } from 'node:module';
import * as esm from 'castile';
import * as esmSecurity from 'castile/security';
import * as esmTesting from 'castile/testing';
import { describe, expect, it } from 'vitest';
import { ENTRY_POINTS } from '../../scripts/entry-points.mjs';
import { writeFiles } from '../helpers/files.js';

const require = createRequire(import.meta.url);
const commonJs = (output: string) => require(`../../dist/cjs/${output}.js`);
const ESM = { ...esm, ...esmSecurity, ...esmTesting };
const CJS = { ...commonJs('index'), ...commonJs('security/index'), ...commonJs('testing/index') };

const pathOf = writeFiles({
  'letter.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
    <element name="letter" type="t:Letter"/>
    <complexType name="Letter" mixed="true"><choice maxOccurs="unbounded">
      <element name="a" type="int"/><element name="b" type="dateTime"/><element name="c"/></choice></complexType></schema>`,
  'Clock.ts': `import type { CallContext, Holder } from 'castile';
    /**
     * @service
     * @binding.soap
     */
    export class Clock {
      show(at: Date, count: Holder<number>, context: CallContext<{ zone: string }>): string {
        count.value++;
        return at + ' ' + context.requestHeaders.zone + ' ' + context.user?.name;
      }
    }`,
});

it.each(ENTRY_POINTS)('$name has the same exports in both forms', async ({ name, output }) => {
  expect(Object.keys(commonJs(output)).sort()).toEqual(Object.keys(await import(name)).sort());
});

describe.each([
  ['CommonJS', CJS, ESM],
  ['the ES module', ESM, CJS],
])('what %s makes, in the other form', (_name, maker, taker) => {
  const errors = {
    CastileError: ['USAGE', 'no'],
    ContractError: ['no'],
    ValidationError: [{ expected: 'a', actual: 'b' }],
    TypeNotFoundError: ['urn:t', 'T', 'no'],
    TransportError: ['TIMEOUT', 'no'],
    SoapFault: [{ reason: 'no' }],
  };
  const classes = { ...errors, Holder: [1], SoapHeader: [1], DateTime: [0] };

  it.each(Object.entries(classes))('is an instance of %s, and of no unrelated class', (name, args) => {
    expect(maker[name]).not.toBe(taker[name]);
    const value = new maker[name](...args);
    const matching = Object.keys(classes).filter((other) => value instanceof taker[other]);
    expect(new Set(matching)).toEqual(new Set(name in errors ? ['CastileError', name] : [name]));
    expect([null, 1, {}, new Error(), new Date()].some((other) => other instanceof taker[name])).toBe(false);
  });

  it.each(Object.entries(classes))('is no instance of a subclass of %s', (name, args) => {
    class Own extends taker[name] {}
    expect(new maker[name](...args) instanceof Own).toBe(false);
    expect([Own, maker[name]].map((type) => new Own(...args) instanceof type)).toEqual([true, true]);
  });

  it('works as an argument, a header and a security measure', async () => {
    const security = [maker.requireUsernameToken({ users: { Ada: 'secret' } })];
    const { proxy } = await taker.hostService(pathOf('Clock.ts'), { security });
    const count = new maker.Holder(1);
    const caller = proxy.$with({
      headers: { zone: new maker.SoapHeader('IST', { mustUnderstand: true }) },
      security: [maker.usernameToken({ username: 'Ada', password: 'secret' }), taker.timestamp()],
    });
    const shown = await caller.show(new maker.DateTime('2026-03-01T09:30:00.1234+05:30'), count);
    expect([shown, count.value]).toEqual(['2026-03-01T09:30:00.1234+05:30 IST Ada', 2]);
  });

  it('keeps its type, its order and its changes as a data object', async () => {
    const [own, other] = await Promise.all([maker, taker].map(({ XmlDas }) => XmlDas.create(pathOf('letter.xsd'))));
    const content = '<a>1</a>and<b>2026-03-01T09:30:00+05:30</b><a>2</a>';
    const document = own.loadString(`<t:letter xmlns:t="urn:t">${content}</t:letter>`);
    const root = document.getRootDataObject();
    expect(own).toBeInstanceOf(taker.XmlDas);
    expect(taker.typeOf(root).name).toBe('Letter');
    expect(maker.deepEqual(taker.deepCopy(root), root)).toBe(true);
    root.c.push(true);
    expect(other.saveString(document)).toBe(own.saveString(document));
    const summary = maker.trackChanges(root);
    taker.setPath(root, 'a[2]', 3);
    expect(other.saveDataGraph(summary)).toBe(own.saveDataGraph(summary));
  });
});
