import { CastileError, trackChanges } from 'castile';
import { expect, it } from 'vitest';
import { dasOf, element, load, MANY, root, save, sequence, TYPED } from '../helpers/schemas.js';

const loading = dasOf(
  `<xs:simpleType name="Numbers"><xs:list itemType="xs:int"/></xs:simpleType>
  <xs:element name="list"><xs:complexType><xs:simpleContent><xs:extension base="Numbers"/></xs:simpleContent></xs:complexType></xs:element>
  <xs:element name="open"/>
  <xs:element name="pairs"><xs:complexType mixed="true">
    <xs:sequence maxOccurs="2">${element('k', 'xs:int', 'minOccurs="0"')}${element('v', 'xs:int')}${element('w', 'xs:int')}</xs:sequence>
  </xs:complexType></xs:element>
  <xs:element name="box" nillable="true"><xs:complexType>${sequence(element('a', 'xs:int', MANY))}</xs:complexType></xs:element>
  ${root(sequence(element('a', 'xs:int', MANY)), 'mixed="true"')}`,
);

async function undoneAfterTravel(xml: string, edit: (object) => void) {
  const das = await loading;
  const changes = trackChanges(load(das, xml));
  edit(changes.root);
  const received = das.loadDataGraph(das.saveDataGraph(changes));
  received.undo();
  return received.root;
}

it('records an empty list as an old value in a data graph', async () => {
  expect(await undoneAfterTravel('<list/>', (list) => list.value.push(1))).toEqual({ value: [] });
});

it('records that an object was nil in a data graph', async () => {
  const fill = (box) => Object.assign(box, { $nil: undefined, a: [1] });
  expect((await undoneAfterTravel(`<box ${TYPED} xsi:nil="true"/>`, fill)).$nil).toBe(true);
});

it('shows in a sequence what has changed behind its back', async () => {
  const object = load(await loading, '<r>x<a>1</a>y<a>2</a></r>');
  const view = object.getSequence();
  const values = () => [...view].map(({ value }) => value);
  expect(values()).toEqual(['x', 1, 'y', 2]);
  object.a[1] = 3;
  expect(values()).toEqual(['x', 1, 'y', 3]);
  object.getSequence().move(0, 1);
  expect(values()).toEqual([1, 'x', 'y', 3]);
});

it('saves mixed content that no longer fits the order in which it was read', async () => {
  const das = await loading;
  const document = das.loadString('<pairs>x<v>1</v><w>2</w><k>3</k><v>4</v><w>5</w></pairs>');
  Object.assign(document.getRootDataObject(), { v: [1], w: [2] });
  expect(das.saveString(document)).toBe('<pairs>x<k>3</k><v>1</v><w>2</w></pairs>\n');
});

it('finds an order for a plain object where the nearest element is the wrong one to take', async () => {
  const many = (name: string) => element(name, 'xs:int', 'maxOccurs="unbounded"');
  const das = await dasOf(
    root(
      `<xs:sequence maxOccurs="unbounded">${many('a')}${many('b')}${many('c')}${element('d', 'xs:int')}</xs:sequence>`,
    ),
  );
  const numbers = Array.from({ length: 100 }, (_, index) => index);
  const value = { a: numbers, b: numbers, c: numbers, d: numbers };
  expect(load(das, save(das, value))).toEqual(value);
});

it.each([
  ['a type with no name', (das) => das.createDataObject()],
  ['a namespace that is null', (das) => das.getType(null, 'r')],
  ['a root named by numbers', (das) => das.createDocument(1, 2)],
  ['a child with no property', (das) => load(das, '<r/>').createDataObject()],
  ['an insertion with no property', (das) => load(das, '<r/>').getSequence().insert()],
  ['a version that is a number', (das) => Object.assign(das.createDocument('r'), { version: 1.1 })],
  [
    'an array that holds itself',
    (das) => {
      const document = das.createDocument('open');
      const loop = [];
      loop.push(loop);
      document.getRootDataObject().x = loop;
      das.saveString(document);
    },
  ],
])('answers %s with a CastileError', async (_mistake, call) => {
  const das = await loading;
  expect(() => call(das)).toThrow(CastileError);
});
