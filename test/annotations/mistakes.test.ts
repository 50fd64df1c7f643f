import { describe, expect, it } from 'vitest';
import { ContractError } from '../../src/index.js';
import { failureOf } from '../helpers/soap.js';
import { complexType, publish, schema } from './support.js';

const SCHEMAS = {
  'a.xsd': schema('urn:a', complexType('Item', { name: 'xs:string' })),
  'b.xsd': schema('urn:b', complexType('Item', { name: 'xs:string' })),
};

/** The mistake is on the line that holds `«`, which is no part of the file. */
async function expectMistake(files: Record<string, string>, message: string) {
  const [file, text] = Object.entries(files).find(([, content]) => content.includes('«'));
  const error = await failureOf(publish({ ...files, ...SCHEMAS, [file]: text.replace('«', '') }));
  expect(error).toBeInstanceOf(ContractError);
  expect(error.message).toContain(message);
  expect([error.file.slice(-file.length), error.line]).toEqual([file, text.split('«')[0].split('\n').length]);
}

const service = (members: string, tags = '', before = '') =>
  `${before}\n/**\n * @service\n * ${tags}\n */\nexport class S {\n${members}\n}`;

describe('a mistake names its file, its line and the fix', () => {
  it.each([
    ['@binding.ws', 'use @binding.soap, @binding.jsonrpc or @binding.rest'],
    ['@binding.saop', 'did you mean @binding.soap?'],
    ['@binding.local x.ts', 'belongs on a field'],
    ['@binding.soap http://example.com/S', 'goes into @location'],
    ['@binding.soap S.wsdl', '@wsdl S.wsdl'],
    ['@type urn:a a.xsd', 'did you mean @types?'],
    ['@namespce urn:x', 'did you mean @namespace?'],
    ['@namespace shop', 'absolute URI'],
    ['@scope request', 'composite or stateless'],
    ['@location here', 'http or https URL'],
    ['@oneWay', 'belongs on a method'],
    ['@types a.xsd', '@types namespace file.xsd'],
    ['@types urn:a missing.xsd', 'cannot load "missing.xsd"'],
    ['@types urn:other a.xsd', 'write @types urn:a a.xsd'],
    ['@wsdl missing.wsdl', 'cannot load "missing.wsdl"'],
  ])('in the tag %s', (tag, message) => expectMistake({ 'S.ts': service('run() {}', `«${tag}`) }, message));

  it.each([
    ['/** @oneway */ run() {}', 'did you mean @oneWay?'],
    ['/** @throw {Error} */ run() {}', 'did you mean @throws?'],
    ['/** @oneWay */ run(): string {}', 'cannot have a result'],
    ['/** @throws {Missing} */ run() {}', 'declare or import it'],
    ['/** @throws {S} */ run() {}', 'extends Error'],
    ['/** @param {string} nmae */ run(name: string) {}', 'did you mean "name"?'],
    ['/** @param {Iten} item urn:a */ run(item) {}', 'did you mean "Item"?'],
    ['/** @return {Item} urn:c */ run() {}', 'no @types schema has the namespace urn:c'],
    ['/** @refrence */ other; run() {}', 'did you mean @reference?'],
    ['/** @binding.local S.ts */ other; run() {}', 'needs @reference'],
    ['/** @reference @binding.local Gone.ts */ other; run() {}', 'there is no file'],
    ['run(item: Item) {}', 'say which with @param {Item} name namespace'],
    ['run(item: Iten) {}', 'did you mean "Item"?'],
    ['run(item: Partial<Gone>) {}', 'generate its module'],
    ['run(value) {}', 'has no type; declare one'],
    ['run(...values: string[]) {}', 'take an array'],
    ['run({ a }: { a: string }) {}', 'destructure it in the body'],
    ['run<T>(value: T) {}', 'cannot be generic'],
    ['run(a: string); run(a: number); run(a) {}', 'give each overload its own name'],
    ['run(context: CallContext, a: string) {}', 'must be the last parameter'],
    ['run(context: CallContext<Unknown>) {}', 'check the import'],
    ['run(): Holder<string> {}', 'can only be a parameter'],
    ['run() {} runResponse() {}', 'rename one of them'],
    ['$run() {}', 'rename it, or tag it @internal'],
    ['run(a: string {}', 'expected'],
  ])('in the member %s', (member, message) =>
    expectMistake({ 'S.ts': service(`«${member}`, '@types urn:a a.xsd @types urn:b b.xsd') }, message),
  );

  it.each([
    ['value: any', 'declare a concrete type'],
    ['value: unknown', 'declare a concrete type'],
    ['value: object', 'declare a concrete type'],
    ['value: symbol', 'declare a concrete type'],
    ['value: RegExp', 'declare a concrete type'],
    ['value: Map<string, unknown>', 'declare a concrete type'],
    ['value: Record<string, any>', 'declare a concrete type'],
    ['value: Record<symbol, string>', 'one kind of key'],
    ['value: Record<string, string> | { a: 1 }', 'use one type'],
    ['value: Set<string>', 'use an array'],
    ['value: [string, number]', 'a field for each position'],
    ['value: () => void', 'send data instead'],
    ['value: string | number', 'use one type'],
    ['value: string | string[]', 'use one type'],
    ['value: Promise<string>', "only a method's result"],
    ['value: (string | undefined)[]', 'may hold null'],
    ["'first name': string", 'rename it'],
    ['/** @maxlength 3 */ value: string', 'did you mean @maxLength?'],
    ['/** @maxLength many */ value: string', 'whole number'],
    ['/** @maxLength 3 */ value: number', 'use @minimum and @maximum'],
    ['/** @minimum 3 */ value: string', 'use @minLength and @maxLength'],
    ['/** @minimum 3 @maximum 2 */ value: number', 'is below @minimum 3'],
    ['/** @maxLength 9 */ value: Short', 'can only narrow'],
    ['/** @pattern (?=a) */ value: string', 'no XML Schema pattern'],
    ['/** @pattern /a/i */ value: string', 'takes no flags'],
    ['value: Child } interface Child extends Gone {', 'Child extends Gone, which neither'],
    ['value: Deep<string> } interface Deep<T> { next: Deep<T[]>', 'without end'],
  ])('in the imported field %s', (field, message) =>
    expectMistake(
      {
        'S.ts': service('run(data: Data) {}', '', "import type { Data } from './data.js';"),
        'data.ts': `/** @maxLength 3 */\ntype Short = string;\nexport interface Data {\n«${field}\n}`,
      },
      message,
    ),
  );

  it.each([
    ['/** «@srvice */\nclass S {}', 'did you mean @service?'],
    ['/** «@binding.soap */\nclass S {}', 'needs @service'],
    ['/** @service */\n«function s() {}', 'directly before a class'],
    ['/** @service */\n«class S {}', 'give it a public method'],
    ['/** @service */\n«abstract class S { run() {} }', 'is abstract'],
    ['/** @service */\n«export default class { run() {} }', 'needs a name'],
  ])('in %j', (source, message) => expectMistake({ 'S.ts': source }, message));

  it('in plain JavaScript', () => expectMistake({ 'S.js': service('«run(name) {}') }, 'write @param {string} name'));

  it.each([
    ['<xs:element name="a" type="xs:strng"/>', 'did you mean'],
    ['<xs:element name="a" type="t:Gone"/>', 'Gone'],
    ['<xs:elemnt name="a"/>', 'elemnt'],
    ['<xs:element name="a"></xs:elemen>', 'elemen'],
  ])('in the schema with %s', (content, message) =>
    expectMistake(
      { 'S.ts': service('run() {}', '@types urn:c c.xsd'), 'c.xsd': schema('urn:c', `«${content}`) },
      message,
    ),
  );
});
