import { nearest } from '../support/wording.js';
import { isNcName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { isSchemaPart } from './definitions.js';
import { FACET_NAMES } from './model.js';

/** An element, or one attribute of it, that reading passes over. */
interface Ignored {
  readonly node: XmlElement;
  readonly attribute?: string;
}

/** `fatal` is false where the schema still has one sensible reading. */
export type SyntaxListener = (node: XmlElement, message: string, fatal: boolean, ignored?: Ignored) => void;

const OCCURS = 'minOccurs maxOccurs';
const PARTICLE = 'group all choice sequence';
const ATTRIBUTES = 'attribute attributeGroup anyAttribute';
const DEFINITIONS = 'simpleType complexType group attributeGroup';

/** For each schema element: its attributes, and its children. */
const GRAMMAR: Readonly<Record<string, readonly [attributes: string, children: string]>> = {
  schema: [
    'targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault',
    `include import redefine element attribute notation ${DEFINITIONS}`,
  ],
  include: ['schemaLocation', ''],
  import: ['namespace schemaLocation', ''],
  redefine: ['schemaLocation', DEFINITIONS],
  notation: ['name public system', ''],
  element: [
    `name ref type ${OCCURS} nillable default fixed form abstract block final substitutionGroup`,
    'simpleType complexType unique key keyref',
  ],
  attribute: ['name ref type use default fixed form', 'simpleType'],
  attributeGroup: ['name ref', ATTRIBUTES],
  anyAttribute: ['namespace processContents', ''],
  any: [`namespace processContents ${OCCURS}`, ''],
  group: [`name ref ${OCCURS}`, 'all choice sequence'],
  all: [OCCURS, 'element'],
  choice: [OCCURS, 'element group choice sequence any'],
  sequence: [OCCURS, 'element group choice sequence any'],
  complexType: ['name mixed abstract block final', `simpleContent complexContent ${PARTICLE} ${ATTRIBUTES}`],
  simpleContent: ['', 'restriction extension'],
  complexContent: ['mixed', 'restriction extension'],
  extension: ['base', `${PARTICLE} ${ATTRIBUTES}`],
  restriction: ['base', `simpleType ${FACET_NAMES.join(' ')} ${PARTICLE} ${ATTRIBUTES}`],
  simpleType: ['name final', 'restriction list union'],
  list: ['itemType', 'simpleType'],
  union: ['memberTypes', 'simpleType'],
  unique: ['name', 'selector field'],
  key: ['name', 'selector field'],
  keyref: ['name refer', 'selector field'],
  selector: ['xpath', ''],
  field: ['xpath', ''],
  ...Object.fromEntries(FACET_NAMES.map((facet) => [facet, ['value fixed', '']])),
};

const RULES = new Map(
  Object.entries(GRAMMAR).map(([name, [attributes, children]]) => [
    name,
    { attributes: `id ${attributes}`.split(' '), children: children.split(' ') },
  ]),
);

const BOOLEANS = ['true', 'false', '1', '0'];
const FORMS = ['qualified', 'unqualified'];
const CHOICES = new Map([
  ['nillable', BOOLEANS],
  ['abstract', BOOLEANS],
  ['mixed', BOOLEANS],
  ['form', FORMS],
  ['elementFormDefault', FORMS],
  ['attributeFormDefault', FORMS],
  ['use', ['optional', 'required', 'prohibited']],
]);

const XSD_11_ELEMENTS = new Set(
  'assert assertion alternative openContent defaultOpenContent override explicitTimezone'.split(' '),
);
const XSD_11_ATTRIBUTES = new Set(
  'notNamespace notQName defaultAttributes defaultAttributesApply xpathDefaultNamespace inheritable targetNamespace'.split(
    ' ',
  ),
);
const EXCLUSIVE = [
  ['name', 'ref'],
  ['default', 'fixed'],
] as const;

function hint(word: string, candidates: readonly string[]): string {
  const guess = nearest(word, candidates);
  return guess ? `; did you mean "${guess}"?` : '';
}

function checkAttributes(node: XmlElement, allowed: readonly string[], report: SyntaxListener): void {
  for (const { namespace, name, value } of node.attributes) {
    if (namespace !== '') continue;
    const choices = CHOICES.get(name);
    const ignored = { node, attribute: name };
    if (!allowed.includes(name)) {
      if (XSD_11_ATTRIBUTES.has(name))
        report(node, `"${name}" on <${node.name}> belongs to XSD 1.1, and is ignored`, false, ignored);
      else report(node, `<${node.name}> has no attribute "${name}"${hint(name, allowed)}`, true, ignored);
    } else if (choices && !choices.includes(value.trim())) {
      report(node, `${name} must be one of ${choices.join(', ')}, not "${value}"`, true, ignored);
    } else if (name === 'name' && !isNcName(value.trim())) {
      report(node, `"${value}" is not an XML name`, true);
    }
  }
  for (const [a, b] of EXCLUSIVE) {
    if (node.attribute(a) !== undefined && node.attribute(b) !== undefined) {
      report(node, `<${node.name}> cannot have both "${a}" and "${b}"`, true, { node, attribute: a });
    }
  }
}

/** Reports what XML Schema 1.0 does not allow in `node` and below it: misspelt, misplaced, or from XSD 1.1. */
export function checkSyntax(node: XmlElement, report: SyntaxListener): void {
  const rule = RULES.get(node.name);
  if (!rule) return;
  checkAttributes(node, rule.attributes, report);
  let contents = node.attribute('type') === undefined ? 0 : 1;
  for (const child of node.children) {
    const ignored = { node: child };
    if (!isSchemaPart(child, node)) {
      report(
        child,
        `<${child.name}> is not in the XML Schema namespace, and is ignored`,
        RULES.has(child.name),
        ignored,
      );
    } else if (XSD_11_ELEMENTS.has(child.name)) {
      report(child, `<${child.name}> belongs to XSD 1.1, and is ignored`, false, ignored);
    } else if (node.name === 'all' && (child.name === 'any' || child.name === 'group')) {
      report(child, `<${child.name}> inside <all> belongs to XSD 1.1`, false);
    } else if (rule.children.includes(child.name)) {
      if (holdsOneContent(node) && isContent(child) && ++contents > 1) {
        report(child, `<${node.name}> already has its content, so <${child.name}> cannot follow`, true);
      }
      checkSyntax(child, report);
    } else if (child.name !== 'annotation') {
      // In a content model or a simple type, a stranger is an error and is not passed over.
      const isRefused = ['sequence', 'choice', 'all', 'simpleType'].includes(node.name);
      report(
        child,
        `<${child.name}> cannot stand inside <${node.name}>${hint(child.name, rule.children)}`,
        true,
        isRefused ? undefined : ignored,
      );
    }
  }
}

function holdsOneContent({ name }: XmlElement): boolean {
  return ['element', 'attribute', 'complexType', 'extension', 'restriction', 'group'].includes(name);
}

function isContent({ name }: XmlElement): boolean {
  return name.endsWith('Type') || name.endsWith('Content') || PARTICLE.split(' ').includes(name);
}
