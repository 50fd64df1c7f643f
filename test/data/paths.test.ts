import { getPath, setPath } from 'castile';
import { beforeEach, describe, expect, test } from 'vitest';
import { load } from '../helpers/schemas.js';
import { COMPANY_XML, companyDas } from './company.js';

const das = await companyDas();
let company;
beforeEach(() => {
  company = load(das, COMPANY_XML);
});

describe('getPath', () => {
  test.each([
    ['name', 'Example'],
    ['@name', 'Example'],
    ['department[1]/name', 'Shoes'],
    ['department.1/name', 'Hats'],
    ["department[name='Hats']/employee[1]/@id", 'E3'],
    ['department[@name="Shoes"]/employee[manager=true]/name', 'Bo'],
    ['department[1]/employee[salary=1200.0]/name', 'Bo'],
    ["department[employee.0/name='Cy']/name", 'Hats'],
    ['department[1]/employee[2]/../name', 'Shoes'],
    ['department[1]/./employee[1]/skill[2]', 'lace'],
    ['department[1]/employee[1]/manager', false],
    ['department[3]/name', undefined],
    ["department[name='Socks']", undefined],
    ['address/city', undefined],
    ['..', undefined],
  ])('%s', (path, expected) => {
    expect(getPath(company, path)).toBe(expected);
  });

  test('.. and / climb from an object that was read, created or set', () => {
    const [department] = company.department;
    expect(getPath(department.employee[0], '../..')).toBe(company);
    expect(getPath(department.createDataObject('employee'), '/name')).toBe('Example');
    const moved = company.department[1].employee.pop();
    expect(getPath(moved, '..')).toBeUndefined();
    setPath(company, 'department[1]/employee[4]', moved);
    expect(getPath(moved, '..')).toBe(department);
  });

  test('a value in brackets may hold slashes and brackets', () => {
    company.department[0].name = 'a/b[1]';
    expect(getPath(company, "department[name='a/b[1]']")).toBe(company.department[0]);
  });

  test.each([
    ['departmnet[1]', 'did you mean "department"'],
    ['department[0]', 'brackets count from one'],
    ['department/name', 'pick an item'],
    ['department[1', 'goes wrong at'],
    ['name/first', 'of the string "Example"'],
    ['constructor', 'names no property'],
    ['@department', 'names no attribute'],
  ])('%s is refused', (path, words) => {
    expect(() => getPath(company, path)).toThrow(words);
  });
});

describe('setPath', () => {
  test('sets, appends and removes', () => {
    setPath(company, "department[name='Hats']/@name", 'Caps');
    setPath(company, 'department.0/employee.0/skill.2', 'sole');
    setPath(company, 'department[1]/employee[2]', undefined);
    setPath(company, 'department[1]/employee[1]/salary', undefined);
    expect(company.department[1].name).toBe('Caps');
    expect(company.department[0].employee).toEqual([{ id: 'E1', name: 'Al', skill: ['heel', 'lace', 'sole'] }]);
  });

  test('creates typed objects on the way', () => {
    setPath(company, 'address/city', 'Lyon');
    setPath(company, 'department[3]/employee[1]/name', 'Di');
    expect(company.address.getTypeName()).toBe('Address');
    expect(company.department[2].employee[0].getTypeName()).toBe('Employee');
    expect(company.department[2].employee[0].name).toBe('Di');
  });

  test.each(['address/cty', 'department[5]/name', "department[name='Socks']/name", 'department', 'name[2]'])(
    'a failure at %s changes nothing',
    (path) => {
      const before = JSON.stringify(company);
      expect(() => setPath(company, path, 'x')).toThrow(path);
      expect(JSON.stringify(company)).toBe(before);
    },
  );

  test('no path reaches a prototype', () => {
    const plain = {};
    setPath(plain, '__proto__/polluted', true);
    setPath(plain, 'constructor/prototype/polluted', true);
    expect({}).not.toHaveProperty('polluted');
    expect(Object.keys(plain)).toEqual(['__proto__', 'constructor']);
  });
});
