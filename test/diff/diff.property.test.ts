import { ValidationError } from 'castile';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { diffContracts } from '../../src/diff/compare.js';
import { randomDocument } from '../helpers/random/random-document.js';
import { PREFIXES, RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { dasOf, dasOfFiles, schema } from '../helpers/schemas.js';
import { types } from '../wsdl/support.js';
import { contractOf, diff, echoing, holding, model, simple, strictDiff, verdicts } from './support.js';

function isValid(das, xml: string) {
  try {
    das.loadString(xml);
    return true;
  } catch (error) {
    if (error instanceof ValidationError) return false;
    throw error;
  }
}

/** Runs `check`, which gives a verdict, and makes sure that the cases were not all of one kind. */
async function forRandomEdits(count: number, check: (dice: Dice, log: (text: string) => void) => Promise<string>) {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(anyDice, fc.context(), async (dice, context) => {
      seen.add(await check(dice, (text) => context.log(text)));
    }),
    runs(count),
  );
  expect([...seen]).toEqual(expect.arrayContaining(['safe', 'breaking']));
}

const EDITS: [RegExp, string[]][] = [
  [/minOccurs="\d+"/g, ['minOccurs="0"', 'minOccurs="1"']],
  [/maxOccurs="\w+"/g, ['maxOccurs="2"', 'maxOccurs="3"', 'maxOccurs="unbounded"']],
  [/(?<=nillable=|mixed=)"\w+"/g, ['"true"', '"false"']],
  [/form="\w+"/g, ['form="qualified"', 'form="unqualified"']],
  [/use="\w+"/g, ['use="required"', 'use="optional"', 'use="prohibited"']],
  [/(?<=base="xs:|itemType="xs:)\w+/g, ['string', 'token', 'long', 'decimal', 'double', 'Name', 'date']],
  [/substitutionGroup="[^"]+"/g, ['']],
  [/(?<=<xs:complexType )/g, ['abstract="true" ', 'block="extension" ']],
  [/<xs:element (name="e|ref=)[^>]+>/g, ['', '<xs:element name="new" minOccurs="0"/>$&', '$&<xs:element name="new"/>']],
  [/(?<=processContents=)"\w+"/g, ['"strict"', '"skip"']],
];

function edit(dice: Dice, files: Record<string, string>) {
  const name = dice.pick(Object.keys(files));
  const [pattern, replacements] = dice.pick(EDITS);
  const target = dice.between(0, Math.max((files[name].match(pattern)?.length ?? 0) - 1, 0));
  const replacement = dice.pick(replacements);
  let index = 0;
  return {
    ...files,
    [name]: files[name].replace(pattern, (old) => (index++ === target ? replacement.replace('$&', old) : old)),
  };
}

it('calls a request safe only where old documents are valid under the new schema', () =>
  forRandomEdits(80, async (dice, log) => {
    const random = new RandomSchema(dice);
    const files = edit(dice, random.files);
    log(JSON.stringify([random.files, files]));
    const imports = `<types>${schema('<xs:import namespace="urn:a" schemaLocation="a.xsd"/>')}</types>`;
    const wsdl = echoing(imports, random.root.tag).replaceAll('<part ', `<part ${PREFIXES} `);
    const [before, after] = [
      { contract: await contractOf(wsdl, random.files) },
      { contract: await contractOf(wsdl, files) },
    ];
    const [verdict] = verdicts(diffContracts(before, after, { strict: true }));
    expect(verdicts(diffContracts(after, before, { strict: true }))[1] === 'breaking' || verdict !== 'breaking').toBe(
      true,
    );
    const das = verdict === 'breaking' ? undefined : await dasOfFiles(files).catch(() => undefined);
    for (const { xml } of das ? dice.several(10, 10, () => randomDocument(dice, random.root)) : [])
      expect(isValid(das, xml), xml).toBe(true);
    return verdict;
  }));

/** The models are small, so that a word of up to seven letters tells them apart. */
const WORDS = [''];
for (const word of WORDS) if (word.length < 7) WORDS.push(...['a', 'b', 'c'].map((letter) => word + letter));

function randomModel(dice: Dice, depth: number): string {
  const term =
    depth === 0 || dice.oneIn(3)
      ? dice.pick(['a', 'b', 'c'])
      : `(${dice.several(1, 2, () => randomModel(dice, depth - 1)).join(dice.pick([',', '|']))})`;
  return term + dice.pick(['', '', '', '?', '?', '*', '+', '{1,2}']);
}

it('judges content models as regular expressions do', () =>
  forRandomEdits(250, async (dice, log) => {
    const models = [randomModel(dice, 2), randomModel(dice, 2)];
    log(models.join(' → '));
    const [before, after] = models.map((text) => new RegExp(`^${text.replace(/,(?!\d)/g, '')}$`));
    const loses = (from: RegExp, to: RegExp) => WORDS.some((word) => from.test(word) && !to.test(word));
    const found = verdicts(await strictDiff(holding(model(models[0])), holding(model(models[1]))));
    const [lost, gained] = [loses(before, after), loses(after, before)];
    expect(found).toEqual([lost, gained].map((breaks) => (breaks ? 'breaking' : lost || gained ? 'safe' : 'none')));
    return found[0];
  }));

const NUMERIC = [
  'minInclusive=0',
  'minExclusive=0',
  'maxInclusive=100',
  'maxExclusive=10',
  'enumeration=1',
  'pattern=[0-9]+',
];
const TEXTUAL = [
  'minLength=1',
  'minLength=2',
  'maxLength=3',
  'length=2',
  'enumeration=ab',
  'enumeration=1',
  'pattern=[a-z]*',
  'pattern=.{1,3}',
  'pattern=\\d+',
  'whiteSpace=collapse',
];
const KINDS = [
  [
    ['byte', 'int', 'integer', 'positiveInteger', 'decimal'],
    [...NUMERIC, 'totalDigits=2', 'fractionDigits=0'],
  ],
  [['decimal', 'double'], NUMERIC],
  [['string', 'normalizedString', 'token', 'NMTOKEN', 'anyURI'], TEXTUAL],
  [
    ['list:int', 'list:token', 'union:byte,NCName', 'union:boolean,decimal', 'boolean', 'NCName'],
    ['pattern=[0-9]+', 'pattern=.{1,3}'],
  ],
];
const TEXTS = [
  '',
  ' ',
  '  ',
  '0',
  '1',
  '01',
  '0001',
  '+1',
  ' 1 ',
  '1.0',
  '1E0',
  '-1',
  '0.5',
  '9',
  '10',
  '99',
  '100',
  '101',
  '200',
  '-200',
  '9999999999',
  'NaN',
  'true',
  'a',
  'a ',
  'ab',
  ' ab ',
  'a b',
  'a   b',
  'a\tb',
  'a\nb',
  'abcd',
  'A:',
  '%',
  '1 2',
  '٣',
];

it('calls a simple type safe only where the old texts are valid under the new one', () =>
  forRandomEdits(250, async (dice, log) => {
    const kind = dice.pick(KINDS);
    const texts = [kind, dice.oneIn(3) ? dice.pick(KINDS) : kind].map(([bases, facets]) =>
      [dice.pick(bases), ...new Set(dice.several(0, 2, () => dice.pick(facets)))].join(' '),
    );
    log(texts.join(' → '));
    const [before, after] = texts.map(
      (text) => `<xs:element name="r"><xs:simpleType>${simple(text)}</xs:simpleType></xs:element>`,
    );
    const [verdict] = verdicts(await diff(echoing(types(before)), echoing(types(after))));
    if (verdict === 'breaking') return verdict;
    const [old, now] = [await dasOf(before), await dasOf(after)];
    expect(TEXTS.filter((text) => isValid(old, `<r>${text}</r>`) && !isValid(now, `<r>${text}</r>`))).toEqual([]);
    return verdict;
  }));
