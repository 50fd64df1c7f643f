import { getService, XmlDas } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { dasOf, load, root, schema, sequence } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { envelope, failureOf } from '../helpers/soap.js';
import { binding, bound, definitions, PING_ABSTRACT, port, service } from '../wsdl/support.js';
import { answered, messageOf, nest, refusal, repeat, type Sample, SIDES } from './bad-input.js';

const attributes = (count) => repeat(count, (index) => (index % 2 ? ` a${index}=""` : ` xmlns:p${index}="u"`));
const digits = (count) => `<number>${'1'.repeat(count)}</number>`;
const sparse = (gap) => `<array enc:offset="[${gap}]"><i xsi:type="xsd:int">1</i></array>`;

/** A limit, its default, and a message that uses a given amount of it. */
const CASES: [string, string, number, (amount: number) => Sample][] = [
  ['maxDepth', 'the body', 256, (n) => ({ content: nest(n - 3, '<data>', '', '</data>') })],
  ['maxDepth', 'a leaf', 256, (n) => ({ content: nest(n - 4, '<data><text/>', '<text>a</text>', '</data>') })],
  ['maxDepth', 'open content', 256, (n) => ({ content: nest(n - 3, '<x xmlns="u">', '', '</x>') })],
  ['maxDepth', 'a header', 256, (n) => ({ header: nest(n - 2, '<x xmlns="u">', '', '</x>') })],
  ['maxAttributes', 'the body', 256, (n) => ({ content: `<data${attributes(n)}/>` })],
  ['maxAttributes', 'a header', 256, (n) => ({ header: `<s:x${attributes(n)}/>` })],
  ['maxDigits', 'a number', 1000, (n) => ({ content: digits(n) })],
  ['maxDigits', 'a subtype', 1000, (n) => ({ content: digits(n).replace('>', ' xsi:type="xsd:integer">') })],
  ['maxDigits', 'a date', 1000, (n) => ({ content: `<date>${'2026-01-01T00:00:00.'.padEnd(n, '1')}</date>` })],
  ['maxDigits', 'a header', 1000, (n) => ({ header: `<header xmlns="urn:t">${digits(n)}</header>` })],
  ['maxReferenceExpansion', 'encoded arrays', 1e6, (n) => ({ content: sparse(n - 9) + sparse(9), shared: '' })],
  ['maxReferenceExpansion', 'literal arrays', 1e6, (n) => ({ content: sparse(n - 9) + sparse(9) })],
];

describe.each(['server', 'client'])('a %s', (side) => {
  const read = SIDES[side];

  it.each(CASES)('keeps to %s in %s', async (option, _where, limit, sample) => {
    expect(await read(sample(limit))).toBe('accepted');
    expect(await read(sample(limit + 1))).toMatch(refusal(option));
    expect(await read(sample(limit + 1), { [option]: limit + 1 })).toBe('accepted');
  });

  it('keeps to maxMessageSize', async () => {
    const spare = 2 ** 25 - messageOf(side === 'server' ? 'take' : 'takeResponse', { content: '<text></text>' }).length;
    const sample = (length) => ({ content: `<text>${'a'.repeat(length)}</text>` });
    expect(await read(sample(spare))).toBe('accepted');
    expect(await read(sample(spare + 1))).toMatch(refusal('maxMessageSize'));
    expect(await read(sample(spare + 1), { maxMessageSize: 2 ** 25 + 1 })).toBe('accepted');
  });

  it('keeps to maxElements, and takes no markup in a text for an element', async () => {
    const sample = (count) => ({
      content: `<text><![CDATA[${'<a/>'.repeat(50)}]]></text>${'<text/>'.repeat(count - 4)}`,
    });
    expect(await read(sample(100), { maxElements: 100 })).toBe('accepted');
    expect(await read(sample(101), { maxElements: 100 })).toMatch(refusal('maxElements'));
    expect(await read(sample(2_000_001))).toMatch(refusal('maxElements'));
  });

  it('takes one header for each 256 bytes of maxMessageSize', async () => {
    const sample = (count) => ({ header: '<h/>'.repeat(count) });
    expect(await read(sample(2000), { maxMessageSize: 2000 * 256 })).toBe('accepted');
    expect(await read(sample(2001), { maxMessageSize: 2000 * 256 })).toMatch(refusal('maxMessageSize'));
    expect(await read(sample(1000), { maxMessageSize: 5000 })).toBe('accepted');
  });

  it('counts each further use of a shared value against maxReferenceExpansion', async () => {
    const sample = { content: '<text href="#a"/>'.repeat(11), shared: '<v id="a">a</v>' };
    expect(await read(sample, { maxReferenceExpansion: 10 })).toBe('accepted');
    expect(await read(sample, { maxReferenceExpansion: 9 })).toMatch(refusal('maxReferenceExpansion'));
  });

  it('counts a chain of references against maxDepth', async () => {
    const shared = `${repeat(300, (index) => `<v id="a${index}" href="#a${index + 1}"/>`)}<v id="a300"/>`;
    const sample = { content: '<text href="#a0"/>', shared };
    expect(await read(sample)).toMatch(refusal('maxDepth'));
    expect(await read(sample, { maxDepth: 400 })).toBe('accepted');
  });
});

describe('a fault that is read leniently', () => {
  const typed = (length) => `<header xmlns="urn:t">${digits(length)}</header>`;
  const fault = (detail, header = '') =>
    envelope(`<s:Fault><faultcode>s:Server</faultcode><detail>${detail}</detail></s:Fault>`, { header });

  it.each([
    ['detail', (length) => fault(typed(length))],
    ['header', (length) => fault('', typed(length))],
  ])('does not hide a limit that its %s passes', async (_where, reply) => {
    expect(await failureOf(answered(reply(1000)))).toMatchObject({ code: 'Server' });
    expect((await failureOf(answered(reply(1001)))).message).toContain('limits.maxDigits');
  });
});

describe('a contract', () => {
  const wsdl = (more) => definitions(more + PING_ABSTRACT + binding(bound('ping')) + service(port('P', 'REPLACE_ME')));
  const imports = (count) => ({
    'main.wsdl': wsdl(repeat(count - 1, (index) => `<import namespace="urn:t" location="${index}.wsdl"/>`)),
    ...Object.fromEntries(Array.from({ length: count - 1 }, (_, index) => [`${index}.wsdl`, definitions('')])),
  });
  const documented = (content) => ({ 'main.wsdl': wsdl(`<documentation>${content}</documentation>`) });
  const users = {
    server: (contract, limits) => serve({ contract, implementation: { ping: () => '' } }, { limits }),
    client: (contract, limits) => getService(contract, { limits }),
  };

  describe.each(['server', 'client'])('of a %s', (side) => {
    it.each([
      ['maxImports', 1000, imports],
      ['maxDepth', 256, (n) => documented(nest(n - 2, '<p>', '', '</p>'))],
      ['maxAttributes', 256, (n) => documented(`<p${attributes(n)}/>`)],
    ])('keeps to %s', async (option, limit, files) => {
      await users[side](writeFiles(files(limit))('main.wsdl'), {});
      const beyond = writeFiles(files(limit + 1))('main.wsdl');
      await users[side](beyond, { [option]: limit + 1 });
      expect(await failureOf(users[side](beyond, {}))).toMatchObject({
        code: 'CONTRACT_INVALID',
        message: expect.stringContaining(`limits.${option}`),
      });
    });
  });

  it.each([
    ['a prefix of great length', schema(root(''), `xmlns:${'p'.repeat(100_000)}="u"`)],
    [
      'many uses of a prefix that it forgot',
      schema(root('') + '<xsd:annotation/>\n<xs:annotation/>\n'.repeat(100_000)),
    ],
  ])('loads with %s', async (_what, text) => {
    const das = await XmlDas.create(writeFiles({ 'a.xsd': text })('a.xsd'), { onWarning() {} });
    expect(load(das, '<r/>')).toEqual({});
  });
});

it('writes back open content that was read under raised limits', async () => {
  const limits = { maxDepth: 300, maxAttributes: 300 };
  const das = await dasOf(root(sequence('<xs:any processContents="skip"/>')), '', { limits });
  const open = `<x${attributes(290)}>${nest(290, '<x>', 'a', '</x>')}</x>`;
  expect(das.saveString(das.loadString(`<r>${open}</r>`))).toContain(open);
});
