import { expect, it } from 'vitest';
import { findOperations } from '../../src/contract/ports.js';
import { sampleMessage } from '../../src/envelope/saved-messages.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { element, sequence } from '../helpers/schemas.js';
import { find, findAll, parse, XSI } from '../helpers/soap.js';
import { message, operation, portType, types, wrapper, wsdlFile } from './support.js';

/** The element `r` of a sample request. */
async function sampleOf(...declarations: string[]) {
  const content = types(...declarations) + message('in', { body: 't:r' }) + portType(operation('go', 'in', false));
  const contract = await loadWsdl(wsdlFile(content), {});
  const { port, operations } = findOperations(contract, 'go');
  return find(parse(sampleMessage(contract, port, operations[0], operations[0].input).xml), 'r');
}

const restricted = (base: string, facets: object) =>
  `<xs:simpleType name="T"><xs:restriction base="${base}">${Object.entries(facets)
    .map(([name, value]) => `<xs:${name} value="${value}"/>`)
    .join('')}</xs:restriction></xs:simpleType>`;

it.each([
  ['xs:string', { pattern: '[A-Z]{2}-\\d{3}' }, /^[A-Z]{2}-\d{3}$/],
  ['xs:string', { pattern: '[a-f]+', minLength: 30, maxLength: 31 }, /^[a-f]{30,31}$/],
  ['xs:string', { enumeration: 'only' }, /^only$/],
  ['xs:int', { minExclusive: 1000, maxExclusive: 1002 }, /^1001$/],
  ['xs:decimal', { totalDigits: 2, fractionDigits: 0, minInclusive: 99 }, /^99$/],
  ['xs:double', { pattern: '\\d\\.\\d{2}E\\d{3}' }, /^\d\.\d\dE[0-3]\d\d$/],
  ['xs:date', { pattern: '\\d\\d90-\\d7-2\\d' }, /^\d\d90-07-2\d$/],
  ['xs:gMonthDay', { minExclusive: '--12-30' }, /^--12-31$/],
  ['xs:anyURI', { minLength: 4, maxLength: 6 }, /^.{4,6}$/],
  ['xs:hexBinary', { length: 3 }, /^[\dA-F]{6}$/],
  ['xs:NMTOKENS', { length: 3 }, /^\S+ \S+ \S+$/],
])('samples %s with %j', async (base, facets, expected) => {
  expect((await sampleOf(restricted(base, facets), element('r', 't:T'))).text).toMatch(expected);
});

it("blames the contract for a fixed value that is not of the element's type", async () => {
  await expect(sampleOf(element('r', 'xs:long', 'fixed="x"'))).rejects.toMatchObject({
    name: 'ContractError',
    message: expect.stringMatching(/main\.wsdl:\d+: the fixed value must be .*"x"/),
  });
});

it('takes one branch of a choice, and a concrete subtype of an abstract type', async () => {
  const { children } = await sampleOf(
    '<xs:complexType name="Shape" abstract="true"/>',
    `<xs:complexType name="Dot"><xs:complexContent><xs:extension base="t:Shape"/></xs:complexContent></xs:complexType>`,
    wrapper('r', `<xs:choice>${element('shape', 't:Shape')}${element('name')}</xs:choice>`),
  );
  expect(children).toMatchObject([{ name: 'shape', attributes: { [`{${XSI}}type`]: expect.stringMatching(/Dot$/) } }]);
});

it('ends a recursion through the branch that can end, and refuses one that cannot', async () => {
  const node = (content) => [`<xs:complexType name="N">${content}</xs:complexType>`, element('r', 't:N')];
  const tree = await sampleOf(...node(`<xs:choice>${element('next', 't:N')}${element('leaf')}</xs:choice>`));
  expect(findAll(tree, 'leaf')).toHaveLength(1);
  await expect(sampleOf(...node(sequence(element('next', 't:N'))))).rejects.toThrow(/no valid sample of "r"/);
});

it('names no type for anyType where the element blocks that', async () => {
  expect((await sampleOf('<xs:element name="r" block="#all"/>')).attributes).toEqual({});
});

const constrained = (children: string, constraints: string) =>
  wrapper('r', children).replace(/<\/xs:element>$/, `${constraints}</xs:element>`);
const selecting = (name: string) => `<xs:selector xpath="t:${name}"/><xs:field xpath="."/>`;

it('makes values differ under a unique constraint', async () => {
  const { children } = await sampleOf(
    constrained(
      element('item', 'xs:string', 'minOccurs="3" maxOccurs="3"'),
      `<xs:unique name="u">${selecting('item')}</xs:unique>`,
    ),
  );
  expect(new Set(children.map(({ text }) => text)).size).toBe(3);
});

it('makes a keyref name its key', async () => {
  const constraints = `<xs:key name="k">${selecting('part')}</xs:key><xs:keyref name="f" refer="t:k">${selecting('uses')}</xs:keyref>`;
  const [part, uses] = (await sampleOf(constrained(element('part') + element('uses'), constraints))).children;
  expect(uses.text).toBe(part.text);
});
