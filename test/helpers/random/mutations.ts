import type { Dice } from './runs.js';

const WORDS = [
  ...'< > & " \' / = : ]]> <![CDATA[ <!-- --> <? ?> &#0; &#xD800; &amp; &e; \0 \uFFFF \uD83D é \n'.split(' '),
  ...'__proto__ constructor toString then $type value NaN -0 1e999 unbounded 0 -1 99999999999999999999 [999999999] [1,2,3] [][] #id1 #'.split(
    ' ',
  ),
  ...'xsd:anyType xsd:QName xsd:IDREF soapenc:Array soapenc:Struct tns:Missing :'.split(' '),
  '',
];
const ATTRIBUTES = [
  ...['type="xsd:string"', 'type="xsd:anyType"', 'nil="true"'].map(
    (text) => `xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:${text}`,
  ),
  ...['arrayType="xsd:int[2,2]"', 'position="[7]"', 'offset="[-1]"'].map(
    (text) => `xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" e:${text}`,
  ),
  ...'id="id1" href="#id1" xmlns="" xmlns="urn:other" __proto__="x" abstract="true" mixed="true" maxOccurs="0" minOccurs="3" fixed="x" parts=""'.split(
    ' ',
  ),
];

/** One to three changes to a document: to its characters, its names, its values or its structure. */
export function mutate(dice: Dice, xml: string) {
  let text = xml;
  const replaceOne = (pattern: RegExp, replacement: (match: string) => string) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return;
    const { index, 0: match } = dice.pick(matches);
    text = text.slice(0, index) + replacement(match) + text.slice(index + match.length);
  };
  const sibling = (pattern: RegExp) => dice.pick([...(text.match(pattern) ?? []), ...WORDS.slice(0, 3)]);
  const VALUES = /(?<==")[^"]*(?=")/g;
  const ELEMENTS = /<([\w:]+)[^<>]*\/>|<([\w:]+)[^<>]*>(?:(?!<\2[\s>]).){0,400}?<\/\2>/gs;
  const changes = [
    () => replaceOne(/./gs, () => dice.pick(WORDS)),
    () => replaceOne(/.{1,20}/gs, () => ''),
    () => replaceOne(VALUES, () => dice.pick(WORDS)),
    () => replaceOne(VALUES, () => sibling(VALUES)),
    () => replaceOne(/(?<=>)[^<\s][^<]*(?=<)/g, () => dice.pick(WORDS)),
    () => replaceOne(/ [\w:]+="[^"]*"/g, () => ''),
    () => replaceOne(/<[\w:]+/g, (start) => `${start} ${dice.pick(ATTRIBUTES)}`),
    () => replaceOne(ELEMENTS, (element) => element.repeat(dice.pick([0, 2]))),
    () => replaceOne(ELEMENTS, () => sibling(ELEMENTS)),
    () => replaceOne(/(?<=>)(?=\s*<)/g, () => sibling(ELEMENTS)),
    () => {
      const name = dice.pick(text.match(/(?<=[<:"])[A-Za-z]\w+/g) ?? ['a']);
      text = text.replace(
        new RegExp(`\\b${name}\\b`, 'g'),
        dice.pick(['__proto__', 'constructor', 'toString', 'then']),
      );
    },
  ];
  for (let count = dice.pick([1, 1, 2, 3]); count > 0; count--) dice.pick(changes)();
  return text;
}
