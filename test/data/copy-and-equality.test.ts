import { DateTime, deepCopy, deepEqual, getPath, typeOf } from 'castile';
import { describe, expect, test } from 'vitest';
import { load } from '../helpers/schemas.js';
import { COMPANY_XML, companyDas } from './company.js';

const das = await companyDas();
const withAddress = (since = '2026-03-01T09:30:00.1234567+05:30') =>
  load(
    das,
    COMPANY_XML.replace('<department', `<address><city>Pune</city><since>${since}</since><map>0AFF</map></address>$&`),
  );

describe('deepCopy', () => {
  test('keeps types, offsets and order, and shares nothing', () => {
    const original = withAddress();
    const copy = deepCopy(original);
    expect(copy.department[0].employee[1].getTypeName()).toBe('Employee');
    expect(String(copy.address.since)).toBe('2026-03-01T09:30:00.1234567+05:30');
    expect([...copy.motto.getSequence()].map(({ value }) => value)).toEqual([
      'We ',
      'fit',
      ' you ',
      'well',
      ', ',
      'always',
      '.',
    ]);

    copy.address.map[0] = 0;
    copy.address.since.setUTCFullYear(2000);
    copy.department[0].employee[0].skill.pop();
    copy.motto.getSequence().move(1, 3);
    expect(deepEqual(original, withAddress())).toBe(true);
  });

  test('the copy has no container, and is that of its children', () => {
    const copy = deepCopy(withAddress().department[0]);
    expect(getPath(copy, '..')).toBeUndefined();
    expect(getPath(copy.employee[0], '..')).toBe(copy);
  });

  test('cycles stay cycles', () => {
    const node = { name: 'a' };
    node.self = node;
    const copy = deepCopy(node);
    expect(copy.self).toBe(copy);
    expect(copy).not.toBe(node);
    expect(deepEqual(copy, node)).toBe(true);
  });
});

describe('deepEqual', () => {
  test.each([
    ['a value', (c) => Object.assign(c.address, { city: 'Goa' })],
    ['a byte', (c) => c.address.map.fill(1)],
    ['an offset', (c) => Object.assign(c.address, { since: new DateTime('2026-03-01T04:00:00.1234567Z') })],
    ['nil for absent', (c) => Object.assign(c.department[1], { budget: null })],
    ['a default made explicit', (c) => Object.assign(c.department[1].employee[0], { manager: false })],
    ['the order of mixed content', (c) => c.motto.getSequence().move(3, 4)],
    [
      'the type',
      (c) =>
        c.department[1].employee.splice(
          0,
          1,
          Object.assign(das.createDataObject('urn:company', 'Intern'), c.department[1].employee[0]),
        ),
    ],
  ])('sees a change of %s', (_, change) => {
    const changed = withAddress();
    change(changed);
    expect(deepEqual(withAddress(), changed)).toBe(false);
    expect(deepEqual(changed, withAddress())).toBe(false);
  });

  test('a plain object equals the data object that it would be written as', () => {
    const [department] = withAddress().department;
    expect(deepEqual(department.budget, { value: 5000, currency: 'EUR' })).toBe(true);
    expect(deepEqual({ name: 'Bo', salary: 1200, manager: true, id: 'E2' }, department.employee[1])).toBe(true);
    expect(deepEqual(department.budget, { value: 5001, currency: 'EUR' })).toBe(false);
  });
});

describe('reflection', () => {
  test('describes a type and its properties', () => {
    const type = typeOf(withAddress().department[0]);
    expect(type).toBe(das.getType('urn:company', 'Department'));
    expect(type).toMatchObject({
      kind: 'complex',
      name: 'Department',
      namespace: 'urn:company',
      documentation: 'A part of the company.',
    });
    expect(
      type.properties.map(({ name, kind, many, minOccurs, type }) => [name, kind, many, minOccurs, type.name]),
    ).toEqual([
      ['employee', 'element', true, 0, 'Employee'],
      ['budget', 'element', false, 0, 'Money'],
      ['name', 'attribute', false, 0, 'string'],
    ]);
  });

  test('shows bases, defaults, facets and mixed content', () => {
    const intern = das.getType('urn:company', 'Intern');
    const property = (name) => intern.properties.find((candidate) => candidate.name === name);
    expect(intern.base).toBe(das.getType('urn:company', 'Employee'));
    expect(intern.properties.map(({ name }) => name)).toEqual(['name', 'salary', 'skill', 'school', 'id', 'manager']);
    expect(property('manager').defaultValue).toBe(false);
    expect(property('skill').type).toMatchObject({ kind: 'simple', builtIn: 'token', facets: { maxLength: '10' } });
    expect(das.getType('urn:company', 'Prose')).toMatchObject({ mixed: true, sequenced: true, open: false });
  });

  test('a plain object has no type', () => {
    expect(() => typeOf({})).toThrow('needs a data object');
  });
});
