import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { ContractError, TypeNotFoundError, ValidationError, XmlDas } from 'castile';
import { describe, expect, test } from 'vitest';
import { COMPANY_XML, companyDas } from '../data/company.js';
import { writeFiles } from '../helpers/files.js';
import {
  dasOf,
  dasOfFiles,
  element,
  expectSameXml,
  load,
  qualified,
  root,
  schema,
  sequence,
  TYPED,
} from '../helpers/schemas.js';
import { failureOf, XSI } from '../helpers/soap.js';

const das = await companyDas();
const notes = await dasOf(element('note') + element('count', 'xs:long', 'nillable="true"'));

describe('documents', () => {
  test('tell their root, and keep what stood around it', () => {
    const xml = `<?xml version="1.1" encoding="ISO-8859-1" standalone="yes"?>\n<?xml-stylesheet href="a.xsl"?>\n<c:company xmlns:c="urn:company" xmlns:xsi="${XSI}" xsi:schemaLocation="urn:company c.xsd" name="x"/>\n<!-- end -->\n`;
    const document = das.loadString(xml);
    expect([document.getRootElementURI(), document.getRootElementName()]).toEqual(['urn:company', 'company']);
    expect([document.version, document.encoding, document.declaration]).toEqual(['1.1', 'ISO-8859-1', true]);
    expect(das.saveString(document)).toBe(xml);
  });

  test('have a settable version, encoding and declaration', () => {
    const document = notes.createDocument('note');
    document.getRootDataObject().value = 'hi';
    Object.assign(document, { version: '1.1', encoding: 'UTF-16' });
    expect(notes.saveString(document)).toBe('<?xml version="1.1" encoding="UTF-16"?>\n<note>hi</note>\n');
    document.declaration = false;
    expect(notes.saveString(document)).toBe('<note>hi</note>\n');
    expect(() => Object.assign(document, { encoding: 'x"?><y' })).toThrow('not supported');
    expect(() => Object.assign(document, { version: '2' })).toThrow('not an XML version');
  });

  test('may have a root of simple type', () => {
    expect(load(notes, '<count>9223372036854775807</count>')).toEqual({ value: 2n ** 63n - 1n });
    const nil = `<count ${TYPED} xsi:nil="true"/>`;
    expect(load(notes, nil)).toEqual({ value: null });
    expectSameXml(notes.saveString(notes.loadString(nil)), nil);
  });

  test('are indented, except inside mixed content', () => {
    const xml =
      '<company xmlns="urn:company" name="x"><address><city>Lyon</city></address><motto>A <b>B</b></motto></company>';
    expect(das.saveString(das.loadString(xml), 2)).toBe(
      '<company xmlns="urn:company" name="x">\n  <address>\n    <city>Lyon</city>\n  </address>\n  <motto>A <b>B</b></motto>\n</company>\n',
    );
  });

  test('createDocument needs a name only where there is a choice', () => {
    expect(das.createDocument().getRootDataObject().getTypeName()).toBe('Company');
    expect(das.createDocument('urn:company').getRootElementName()).toBe('company');
    expect(notes.createDocument('', 'count').getRootElementName()).toBe('count');
    expect(() => notes.createDocument()).toThrow('note or count');
    expect(() => das.createDocument('urn:company', 'compnay')).toThrow(TypeNotFoundError);
  });

  test('an invalid one gives the file, line, path, expected and actual', async () => {
    const path = writeFiles({ 'bad.xml': COMPANY_XML.replaceAll('><', '>\r\n<').replace('1200', '1,200') })('bad.xml');
    const error = await failureOf(das.loadFile(path));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({
      file: path,
      line: 11,
      path: 'company/department[1]/employee[2]/salary',
      actual: '"1,200"',
    });
    expect(error.expected).toContain('decimal');
  });

  test('an entity of a DTD is refused, never expanded', () => {
    expect(() => notes.loadString('<!DOCTYPE note [<!ENTITY e "x">]><note>&e;</note>')).toThrow('no DTD is processed');
  });

  test('validate: false reads leniently, and saves what it read', async () => {
    const relaxed = await dasOf(root(sequence(element('a', 'xs:int'), element('b'))), '', { validate: false });
    const document = relaxed.loadString('<r x="1"><b>2</b><c>3</c></r>');
    expect(document.getRootDataObject()).toEqual({ '@x': '1', b: '2', $any: ['<c>3</c>'] });
    expect(relaxed.saveString(document).trim()).toBe('<r x="1"><b>2</b><c>3</c></r>');
  });
});

describe('files', () => {
  const text = 'Café\nŠkoda €';
  const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${body.replace('\n', '\r\n')}`;
  const cp1252 = (xml) => Buffer.from(xml.replace('Š', '\x8A').replace('€', '\x80'), 'latin1');
  const SAVED_AS = {
    'UTF-8': (body) => Buffer.from(body),
    'UTF-8 with a mark': (body) => Buffer.from(`\uFEFF${declared('UTF-8', body)}`),
    'UTF-8 that says UTF-16': (body) => Buffer.from(declared('utf-16', body)),
    'UTF-16LE with a mark': (body) => Buffer.from(`\uFEFF${declared('UTF-8', body)}`, 'utf16le'),
    'UTF-16LE with none': (body) => Buffer.from(declared('UTF-16', body), 'utf16le'),
    'UTF-16BE with a mark': (body) => Buffer.from(`\uFEFF${body}`, 'utf16le').swap16(),
    'UTF-16BE with none': (body) => Buffer.from(declared('UTF-16', body), 'utf16le').swap16(),
    'windows-1252': (body) => cp1252(declared('windows-1252', body)),
  };

  test.each(Object.entries(SAVED_AS))('a schema and a document in %s read the same', async (_, encode) => {
    const accented = await dasOfFiles({
      'a.xsd': encode(schema(element('é', 'xs:string', 'fixed="Café&#10;Škoda €"'))),
    });
    const document = await accented.loadFile(writeFiles({ 'a.xml': encode(`<é>${text}</é>`) })('a.xml'));
    expect(document.getRootDataObject().value).toBe(text);
  });

  test('a code page that is not declared is refused, not guessed', async () => {
    const error = await failureOf(notes.loadFile(writeFiles({ 'a.xml': cp1252(`<note>\n${text}</note>`) })('a.xml')));
    expect(error).toMatchObject({ code: 'XML_MALFORMED', line: 2 });
    expect(error.message).toContain('name its real encoding');
  });

  test.each(['UTF-8', 'UTF-16', 'ISO-8859-1', 'US-ASCII', 'Shift_JIS'])(
    'saveFile in %s loses no character',
    async (encoding) => {
      const path = writeFiles()('out.xml');
      const document = notes.loadString(`<note>${text} 日本 😀</note>`);
      document.encoding = encoding;
      await notes.saveFile(document, path);
      expect((await notes.loadFile(path)).getRootDataObject().value).toBe(`${text} 日本 😀`);
      if (encoding === 'ISO-8859-1') expect(readFileSync(path, 'latin1')).toContain('Café\n&#352;koda &#8364;');
    },
  );

  test('saveFile replaces a file whole, through a link, or leaves it alone', async () => {
    const pathOf = writeFiles({ 'real.xml': 'old' });
    chmodSync(pathOf('real.xml'), 0o640);
    symlinkSync('real.xml', pathOf('link.xml'));
    const document = notes.loadString('<count>1</count>');
    document.getRootDataObject().value = 'many';
    await expect(notes.saveFile(document, pathOf('link.xml'))).rejects.toThrow(ValidationError);
    expect(readFileSync(pathOf('real.xml'), 'utf8')).toBe('old');

    document.getRootDataObject().value = 2;
    const before = statSync(pathOf('real.xml'));
    await notes.saveFile(document, pathOf('link.xml'));
    expect(readFileSync(pathOf('real.xml'), 'utf8')).toBe('<count>2</count>\n');
    expect(statSync(pathOf('real.xml')).mode).toBe(before.mode);
    expect(statSync(pathOf('real.xml')).ino).not.toBe(before.ino);
    expect(lstatSync(pathOf('link.xml')).isSymbolicLink()).toBe(true);
    expect(readdirSync(pathOf())).toEqual(['link.xml', 'real.xml']);
  });

  test('a missing file or folder is named', async () => {
    const pathOf = writeFiles();
    await expect(notes.loadFile(pathOf('none.xml'))).rejects.toMatchObject({ code: 'FILE_UNREADABLE' });
    await expect(notes.saveFile(notes.loadString('<note/>'), pathOf('no/a.xml'))).rejects.toMatchObject({
      code: 'FILE_UNWRITABLE',
    });
    await expect(XmlDas.create(pathOf('none.xsd'))).rejects.toThrow('no such file');
  });
});

describe('the model', () => {
  const pathOf = writeFiles({
    'base.xsd': schema(
      `${element('pet', 't:Pet')}<xs:complexType name="Pet">${sequence(element('name'))}</xs:complexType>`,
      qualified('urn:a'),
    ),
    'dog.xsd': schema(
      `<xs:import namespace="urn:a"/><xs:complexType name="Dog"><xs:complexContent><xs:extension base="a:Pet"/></xs:complexContent></xs:complexType>`,
      `${qualified('urn:b')} xmlns:a="urn:a"`,
    ),
    'broken.xsd': schema(`${element('fine')}\n${element('bad', 't:Missing')}`, qualified('urn:c')),
  });

  test('grows with addTypes, and older documents stay usable', async () => {
    const growing = await XmlDas.create(pathOf('base.xsd'));
    const older = growing.loadString('<pet xmlns="urn:a"><name>Rex</name></pet>');
    const dog = `<pet xmlns="urn:a" xmlns:b="urn:b" ${TYPED} xsi:type="b:Dog"><name>Rex</name></pet>`;
    expect(() => growing.loadString(dog)).toThrow('a type that the schemas define');
    await growing.addTypes(pathOf('dog.xsd'));
    expect(load(growing, dog).getTypeName()).toBe('Dog');
    expect(growing.saveString(older)).toContain('<name>Rex</name>');
  });

  test('takes nothing of a schema that is wrong', async () => {
    const growing = await XmlDas.create(pathOf('base.xsd'));
    const error = await failureOf(growing.addTypes(pathOf('broken.xsd')));
    expect(error).toBeInstanceOf(ContractError);
    expect(error).toMatchObject({ file: pathOf('broken.xsd'), line: 2 });
    expect(String(growing)).not.toContain('urn:c');
    await growing.addTypes(pathOf('dog.xsd'));
  });

  test('may start empty, and a wrong first schema leaves it so', async () => {
    const empty = await XmlDas.create();
    await expect(empty.addTypes(pathOf('broken.xsd'))).rejects.toThrow(ContractError);
    await empty.addTypes(pathOf('base.xsd'));
    expect(String(empty)).toBe('element {urn:a}pet: {urn:a}Pet\ntype {urn:a}Pet\n  name: string');
  });

  test('names the nearest type where one is not found', () => {
    expect(() => das.createDataObject('urn:company', 'Employe')).toThrow('did you mean "Employee"');
    expect(() => das.createDataObject('urn:other', 'Employee')).toThrow('there is one in the namespace "urn:company"');
  });
});
