import {
  abstract,
  attributeGroup,
  attributes,
  complex,
  elements,
  group,
  mixed,
  restriction,
  simple,
} from './notation.js';

const LINK_TYPES = 'simple extended title resource locator arc';
const SHOW = 'new replace embed other none';
const ACTUATE = 'onLoad onRequest other none';

const choiceAttribute = (name: string, choices: string): string =>
  `<attribute name="${name}"><simpleType>${restriction('token', choices)}</simpleType></attribute>`;

export function xmlAttributes(): string[] {
  return [
    `<attribute name="lang"><simpleType><union memberTypes="language">
      <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
    </union></simpleType></attribute>`,
    choiceAttribute('space', 'default preserve'),
    attributes('base=anyURI id=ID'),
    attributeGroup('specialAttrs', 'xml:base xml:lang xml:space xml:id'),
  ];
}

export function linkAttributes(): string[] {
  return [
    attributes('href=anyURI role=anyURI arcrole=anyURI title=string label=NCName from=NCName to=NCName'),
    choiceAttribute('type', LINK_TYPES),
    choiceAttribute('show', SHOW),
    choiceAttribute('actuate', ACTUATE),
  ];
}

/** The attributes of each kind of link, beside `type`. */
const LINKS = {
  simple: 'href role arcrole title show actuate',
  extended: 'role title',
  title: 'xml:lang',
  resource: 'role title label',
  locator: 'href! role title label',
  arc: 'arcrole title show actuate from to',
};

export function links(): string[] {
  const linkGroup = (name: string, kind: string, others: string, use: string): string =>
    `<attributeGroup name="${name}"><attribute ref="tns:type" fixed="${kind}" use="${use}"/>${attributes(others)}</attributeGroup>`;
  return [
    // Geographic standards use the names that end in Link, from a schema older than the W3C's.
    ...Object.entries(LINKS).flatMap(([kind, others]) => [
      linkGroup(`${kind}Attrs`, kind, others, kind === 'simple' ? 'optional' : 'required'),
      linkGroup(`${kind}Link`, kind, others, 'optional'),
    ]),
    attributeGroup('emptyLink', 'type'),
    simple('typeType', 'token', LINK_TYPES),
    simple('showType', 'token', SHOW),
    simple('actuateType', 'token', ACTUATE),
    simple('titleAttrType', 'string'),
    ...['href', 'role', 'arcrole'].map((name) => simple(`${name}Type`, 'anyURI')),
    ...['label', 'from', 'to'].map((name) => simple(`${name}Type`, 'NCName')),
    ...['simple', 'title', 'resource'].map((kind) => group(`${kind}Model`, '##any*')),
    ...['locator', 'arc'].map((kind) => group(`${kind}Model`, 'title*')),
    group('extendedModel', '[title resource locator arc]'),
    mixed('simple', '##any*', '&simpleAttrs'),
    mixed('titleEltType', '##any*', '&titleAttrs'),
    mixed('resourceType', '##any*', '&resourceAttrs'),
    complex('extended', '[title resource locator arc]*', '&extendedAttrs'),
    complex('locatorType', 'title*', '&locatorAttrs'),
    complex('arcType', 'title*', '&arcAttrs'),
    ...['title=tns:titleEltType', 'resource', 'locator', 'arc'].map((name) => abstract(elements(name))),
  ];
}
