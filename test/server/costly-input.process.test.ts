// @module-tag process
import { describe, expect, it } from 'vitest';
import { dasOf, element, load, root, sequence } from '../helpers/schemas.js';
import { envelope, failureOf, SOAP12 } from '../helpers/soap.js';
import { answered, messageOf, nest, refusal, repeat, type Sample, SIDES } from './bad-input.js';

// Work that grew with the square of these sizes would run out of time or of memory.

const references = (count) => repeat(count, (index) => `<text href="#a${index}"/>`);
const values = (count) => repeat(count, (index) => `<v id="a${index}">a</v>`);
const declaring = (level) => `<x${repeat(250, (index) => ` xmlns:p${level}-${index}="u"`)}>`;
const long = (character) => character.repeat(1_000_000);

const ACCEPTED: Record<string, () => Sample> = {
  'many shared values': () => ({ content: references(100_000), shared: `${values(100_000)}<!--${long(']')}-->` }),
  'shared values under many declarations': () => ({
    content: references(20_000),
    shared: repeat(200, declaring) + values(20_000) + '</x>'.repeat(200),
  }),
  'open content inside open content': () => ({ content: nest(250, '<x xmlns="u">', 'a '.repeat(2_000_000), '</x>') }),
  'a name of great length': () => ({ header: `<${'a'.repeat(20_000_000)}\u{10000}/>` }),
  'text in many pieces': () => ({ content: `<text>${'<!---->&#65;<![CDATA[a]]><?p?>'.repeat(100_000)}</text>` }),
  'names that objects inherit': () => ({
    content: `<data __proto__="a" constructor="b">${['__proto__', 'then', 'toString'].map((name) => `<${name} xmlns="u" xsi:type="xsd:string"/>`).join('')}</data>`,
    header: '<__proto__ xmlns="u"/>',
  }),
};

const REFUSED: [string, string, () => Sample][] = [
  [
    'a long namespace on many elements',
    'maxMessageSize',
    () => ({ content: `<data xmlns:p="${long('u')}">${'<p:x/>'.repeat(100_000)}</data>` }),
  ],
  [
    'a long namespace in many values',
    'maxMessageSize',
    () => ({ content: `<data xmlns:p="${long('u')}">${'<name>p:x</name>'.repeat(100_000)}</data>` }),
  ],
  [
    'a namespace that swells when it is copied',
    'maxMessageSize',
    () => ({ content: `<data xmlns:p='${'"'.repeat(500)}'>${'<p:x/>'.repeat(500_000)}</data>` }),
  ],
  [
    'many sparse arrays',
    'maxReferenceExpansion',
    () => ({ content: '<array enc:arrayType="xsd:int[999999]" enc:offset="[0]"/>'.repeat(10_000) }),
  ],
  ...['[99999,99999]', '[99999999999,0]', '[1,1e308,1e308,0]'].map((sizes): [string, string, () => Sample] => [
    `an array of the size ${sizes}`,
    'maxReferenceExpansion',
    () => ({ content: `<array enc:arrayType="xsd:anyType${sizes}"/>`, shared: '' }),
  ]),
];

describe.each(['server', 'client'])('a %s', (side) => {
  it.each(Object.keys(ACCEPTED))('reads %s', async (what) => {
    expect(await SIDES[side](ACCEPTED[what]())).toBe('accepted');
  });

  it.each(REFUSED)('refuses %s', async (_what, option, sample) => {
    expect(await SIDES[side](sample())).toMatch(refusal(option));
  });

  it('refuses to read the same text over and over for shared values that lie inside each other', async () => {
    const content = repeat(200, (index) => `<data href="#a${index}"/>`);
    const shared = repeat(200, (index) => `<x xmlns="u" id="a${index}">`) + `<y>${long('a')}</y>` + '</x>'.repeat(200);
    expect(await SIDES[side]({ content, shared })).toMatch(refusal('(maxMessageSize|maxReferenceExpansion)'));
  });
});

describe('a client', () => {
  const fault = (content) => failureOf(answered(envelope(`<s:Fault>${content}</s:Fault>`, { namespace: SOAP12 })));

  it('reads a reply with many Header elements', async () => {
    const headers = '<s:Header><h/></s:Header>'.repeat(131_072);
    const reply = messageOf('takeResponse', { content: '<text>a</text>' }).replace('<s:Body>', `${headers}$&`);
    expect(await answered(reply)).toMatchObject({ text: ['a'] });
  });

  it('reads a fault with many subcodes', async () => {
    const { subcodes } = await fault(
      `<Code><Value>s:Sender</Value><Subcode>${'<Value>a</Value>'.repeat(200_000)}</Subcode></Code>`,
    );
    expect(subcodes.length).toBe(200_000);
  });

  it('reads a fault with many reasons', async () => {
    expect((await fault(`<Reason>${'<T xml:lang="en">a</T>'.repeat(500_000)}</Reason>`)).reason).toBe('a');
  });

  it('reads a fault with many details that do not fit', async () => {
    const misfit = '<x xsi:type="xsd:int">a</x>';
    expect((await fault(`<Detail>${misfit}</Detail>\n`.repeat(100_000))).detail.$any).toHaveLength(1);
  });
});

describe('a schema whose definitions double at each step', () => {
  const group = (index, content) => `<xs:group name="d${index}">${sequence(content)}</xs:group>`;
  const union = (index, members) =>
    `<xs:simpleType name="d${index}"><xs:union memberTypes="${members}"/></xs:simpleType>`;
  const groups = repeat(40, (index) => group(index, `<xs:group ref="d${index + 1}"/>`.repeat(2))) + group(40, '');
  const unions = repeat(40, (index) => union(index, `d${index + 1} `.repeat(2))) + union(40, 'xs:int');

  it.each([
    ['groups', groups + root('<xs:group ref="d0"/>')],
    ['unions', unions + element('r', 'd0')],
  ])('is refused for its %s', async (what, body) => {
    expect(await failureOf(async () => load(await dasOf(body), '<r>a</r>'))).toMatchObject({
      code: 'CONTRACT_INVALID',
      message: expect.stringContaining(`with its ${what} written out`),
    });
  });
});
