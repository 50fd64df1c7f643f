import { deepCopy, deepEqual, getPath, trackChanges, ValidationError } from 'castile';
import { describe, expect, test } from 'vitest';
import { load } from '../helpers/schemas.js';
import { find, parse } from '../helpers/soap.js';
import { COMPANY_XML, companyDas } from './company.js';

const das = await companyDas();
const SDO = 'commonj.sdo';

function tracked() {
  const document = das.loadString(COMPANY_XML);
  const company = document.getRootDataObject();
  return { document, company, changes: trackChanges(company) };
}

function reorganise(company) {
  company.name = 'Example Ltd';
  company.department[0].employee.splice(1, 1);
  Object.assign(company.department[0].createDataObject('employee'), { id: 'E4', name: 'Di' });
  company.address = { city: 'Lyon' };
}

const EDITS = {
  'nothing at all': () => {},
  'a reorganisation': reorganise,
  'a move between containers': (c) => c.department[1].employee.push(c.department[0].employee.shift()),
  'a move out of a deleted container': (c) => c.department[1].employee.push(c.department.shift().employee[1]),
  'a move into a new container': (c) => c.createDataObject('department').employee.push(c.department[0].employee.pop()),
  'a change before a deletion': (c) => Object.assign(c.department.pop().employee[0], { name: 'changed' }),
  'an emptied and a filled array': (c) =>
    c.department[1].employee[0].skill.push(...c.department[0].employee[0].skill.splice(0)),
  'a reversed array': (c) => c.department.reverse(),
  'nil in place of absent': (c) => Object.assign(c, { address: null }),
  'a removed value': (c) => delete c.department[0].employee[0].salary,
  'an attribute of simple content': (c) => Object.assign(c.department[0].budget, { currency: 'GBP' }),
  'a subtype': (c) => c.department[1].employee.push({ $type: 'Intern', name: 'Ed', school: 'Tech' }),
  'text among elements': (c) => c.motto.getSequence().insertText(' & <more>', 2),
  'only the order of mixed content': (c) => c.motto.getSequence().move(3, 5),
  'all mixed content': (c) => Object.assign(c.motto, { b: [], i: [], $text: [] }),
};

describe('tracking', () => {
  test('lists what was created, modified and deleted, with old values and containers', () => {
    const { company, changes } = tracked();
    const [shoes] = company.department;
    const [al, bo] = shoes.employee;
    reorganise(company);

    expect(changes.created.map(({ object }) => object)).toEqual([shoes.employee[1], { city: 'Lyon' }]);
    expect(changes.modified.map(({ object }) => object)).toEqual([company, shoes]);
    expect(changes.modified[0].oldValues).toStrictEqual({ name: 'Example', address: undefined });
    expect(changes.modified[1].oldValues.employee[0]).toBe(al);
    expect(changes.modified[1].oldValues.employee[1]).toBe(bo);
    expect(changes.deleted).toMatchObject([
      { kind: 'deleted', oldProperty: 'employee', oldValues: { name: 'Bo', salary: '1200' } },
    ]);
    expect(changes.deleted[0].oldContainer).toBe(shoes);
  });

  test('a change that is taken back is none, and so is an object that came and went', () => {
    const { company, changes } = tracked();
    company.name = 'Other';
    company.name = 'Example';
    company.createDataObject('department');
    company.department.pop();
    expect([changes.created, changes.modified, changes.deleted]).toEqual([[], [], []]);
  });

  test('a moved object is neither created nor deleted, and knows its old container', () => {
    const { company, changes } = tracked();
    EDITS['a move between containers'](company);
    expect([changes.created, changes.deleted]).toEqual([[], []]);
    expect(changes.getOldContainer(company.department[1].employee[1])).toBe(company.department[0]);
  });

  test('a reordering gives the old sequence', () => {
    const { company, changes } = tracked();
    EDITS['only the order of mixed content'](company);
    expect(changes.modified[0].oldSequence.map(({ value }) => value).join('')).toBe('We fit you well, always.');
  });

  test.each(Object.entries(EDITS))('undo takes back %s', (_, edit) => {
    const { document, company, changes } = tracked();
    const saved = das.saveString(document);
    const al = company.department[0].employee[0];
    edit(company);
    changes.undo();
    expect(das.saveString(document)).toBe(saved);
    expect(company.department[0].employee[0]).toBe(al);
    expect(getPath(al, '..')).toBe(company.department[0]);
    expect(changes.modified).toEqual([]);
  });

  test('reset makes the present the new start', () => {
    const { company, changes } = tracked();
    reorganise(company);
    changes.reset();
    company.name = 'Third';
    changes.undo();
    expect(company).toMatchObject({ name: 'Example Ltd', address: { city: 'Lyon' } });
  });
});

describe('a data graph', () => {
  test('has the shape that SDO gives it', () => {
    const { company, changes } = tracked();
    reorganise(company);
    const graph = parse(das.saveDataGraph(changes, 2));
    expect([graph, ...graph.children].map(({ namespace, name }) => `${namespace} ${name}`)).toEqual([
      `${SDO} datagraph`,
      ' changeSummary',
      'urn:company company',
    ]);
    const summary = find(graph, 'changeSummary');
    const here = '#/sdo:datagraph/ns1:company[1]';
    expect(graph.prefixes.ns1).toBe('urn:company');
    expect(summary.attributes).toEqual({
      logging: 'true',
      create: `${here}/ns1:department[1]/ns1:employee[2] ${here}/ns1:address[1]`,
      delete: '#/sdo:datagraph/changeSummary[1]/department[1]/ns1:employee[2]',
    });
    const [companyEntry, departmentEntry] = summary.children;
    expect(companyEntry.attributes).toEqual({ [`{${SDO}}ref`]: here, [`{${SDO}}unset`]: 'address', name: 'Example' });
    expect(departmentEntry.children.map(({ attributes }) => attributes)).toEqual([
      { [`{${SDO}}ref`]: `${here}/ns1:department[1]/ns1:employee[1]` },
      { id: 'E2', manager: 'true' },
    ]);
  });

  test.each(Object.entries(EDITS).flatMap(([name, edit]) => [0, 2].map((indent) => [name, indent, edit])))(
    'carries %s to another XmlDas (indent %d)',
    async (_, indent, edit) => {
      const { company, changes } = tracked();
      edit(company);
      const arrived = (await companyDas()).loadDataGraph(das.saveDataGraph(changes, indent));
      expect(deepEqual(arrived.root, company)).toBe(true);
      for (const list of ['created', 'modified', 'deleted'])
        expect(arrived[list].length, list).toBe(changes[list].length);
      arrived.undo();
      expect(deepEqual(arrived.root, load(das, COMPANY_XML))).toBe(true);
    },
  );

  test('goes on tracking after it is loaded', () => {
    const { company, changes } = tracked();
    company.name = 'Second';
    const arrived = das.loadDataGraph(das.saveDataGraph(changes));
    arrived.root.department.pop();
    const back = das.loadDataGraph(das.saveDataGraph(arrived));
    back.undo();
    expect(deepEqual(back.root, load(das, COMPANY_XML))).toBe(true);
  });

  test('may start at an object that is no document root', () => {
    const department = deepCopy(load(das, COMPANY_XML).department[1]);
    const changes = trackChanges(department);
    department.name = 'Caps';
    const arrived = das.loadDataGraph(das.saveDataGraph(changes));
    expect(arrived.root.getTypeName()).toBe('Department');
    expect(arrived.modified[0].oldValues).toEqual({ name: 'Hats' });
  });

  const foreign = (summary) => `<sdo:datagraph xmlns:sdo="${SDO}"><xsd/>${summary}${COMPANY_XML}</sdo:datagraph>`;

  test('is read as other SDO tools write it: by ID, and with short paths', () => {
    const arrived = das.loadDataGraph(
      foreign(`<changeSummary create="E2" delete="E9"><company sdo:ref="#/company" name="Old"/>
        <department sdo:ref="#/company/department[1]"><employee sdo:ref="E1"/><employee id="E9"><name>Flo</name></employee></department>
      </changeSummary>`),
    );
    expect(arrived.created.map(({ object }) => object.name)).toEqual(['Bo']);
    expect(arrived.deleted.map(({ object }) => object.name)).toEqual(['Flo']);
    arrived.undo();
    expect([arrived.root.name, arrived.root.department[0].employee.map(({ id }) => id)]).toEqual(['Old', ['E1', 'E9']]);
  });

  test.each([
    [
      '<changeSummary><company sdo:ref="#/company/department[7]"/></changeSummary>',
      'a reference to an object of the graph',
    ],
    ['<changeSummary><company name="Old"/></changeSummary>', 'sdo:ref'],
    ['<changeSummary create="E2"/>', 'the container of each created object'],
    ['<changeSummary><e sdo:ref="E1" manager="perhaps"/></changeSummary>', 'true, false'],
    ['<changeSummary><e sdo:ref="E1"><wage>1</wage></e></changeSummary>', 'wage'],
  ])('is refused with %s', (summary, words) => {
    expect(() => das.loadDataGraph(foreign(summary))).toThrow(ValidationError);
    expect(() => das.loadDataGraph(foreign(summary))).toThrow(words);
  });
});
