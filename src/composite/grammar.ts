import type { BindingSyntax } from '../contract/component.js';
import { listOf, nearest, quote, suggest } from '../support/wording.js';
import { wordsOf, XML_NAMESPACE, XSI_NAMESPACE } from '../xml/names.js';
import type { XmlAttribute } from '../xml/tag-scanner.js';
import type { XmlElement } from '../xml/tree.js';

export const OSOA_NAMESPACE = 'http://www.osoa.org/xmlns/sca/1.0';
const OASIS_NAMESPACE = 'http://docs.oasis-open.org/ns/opencsa/sca/200912';
/** The drafts of SCA 1.1 have earlier dates. */
const OASIS = /^http:\/\/docs\.oasis-open\.org\/ns\/opencsa\/sca\/200(712|903|912)$/;
const TUSCANY = /^http:\/\/tuscany\.apache\.org\/xmlns\/sca\/1\.[01]$/;
const WSDL_INSTANCE = /^http:\/\/www\.w3\.org\/(ns|2004\/08|2006\/01)\/wsdl-instance$/;

export const isSca = ({ namespace }: XmlElement): boolean => namespace === OSOA_NAMESPACE || OASIS.test(namespace);

interface Rule {
  /** One with a `!` after it is required. */
  readonly attributes: string;
  /** Undefined where its content is a value. */
  readonly children: string | undefined;
}

const rule = (attributes: string, children = ''): Rule => ({ attributes, children });

const PROPERTY = 'name! type element many mustSupply value file';

/**
 * All that is supported besides the bindings, by an element's name or by its parent's and its own.
 * @param contract The children of a service or a reference.
 */
const rulesWith = (contract: string): Record<string, Rule> => ({
  composite: rule('name! targetNamespace local autowire', 'include component service reference property wire'),
  include: rule('name!'),
  component: rule('name! autowire', 'implementation.script implementation.composite service reference property'),
  'implementation.script': rule('script! class language'),
  'implementation.composite': rule('name!'),
  'composite/service': rule('name! promote!', contract),
  'component/service': rule('name!', contract),
  'composite/reference': rule('name! promote! target multiplicity wiredByImpl', contract),
  'component/reference': rule('name! target multiplicity autowire nonOverridable wiredByImpl', contract),
  'composite/property': { attributes: PROPERTY, children: undefined },
  'component/property': { attributes: `${PROPERTY} source`, children: undefined },
  wire: rule('source! target! replace'),
  'interface.wsdl': rule('interface! wsdlLocation location remotable'),
  'binding.sca': rule('uri name'),
  contribution: rule('', 'deployable export'),
  deployable: rule('composite!'),
  export: rule('namespace!'),
});

interface Grammar {
  readonly rules: Readonly<Record<string, Rule>>;
  /** The elements that may also be in Tuscany's namespace. */
  readonly extensions: readonly string[];
}

function grammarWith(bindings: readonly BindingSyntax[]): Grammar {
  const names = bindings.map(({ element }) => element.name);
  const rules = rulesWith(['interface.wsdl', ...names, 'binding.sca'].join(' '));
  const extensions = ['implementation.script'];
  for (const { name, attributes = [], children = [], isExtension } of bindings.map(({ element }) => element)) {
    rules[name] = rule(['uri', 'name', ...attributes].join(' '), children.join(' '));
    for (const child of children) rules[child] = rule('');
    if (isExtension) extensions.push(name, ...children);
  }
  return { rules, extensions };
}

const FLAGS = /^(local|autowire|many|mustSupply|replace|nonOverridable|wiredByImpl|remotable)$/;
const POLICIES = /^(requires|policySets?|policySetAttachment|intent)$/;
export const NO_POLICIES =
  '; SCA policies are not applied, so drop it, and protect services with the option "security"';

/** The items of an attribute that is a list. */
export const listIn = (element: XmlElement | undefined, name: string): string[] => wordsOf(element?.attribute(name));

export function flagOf(element: XmlElement | undefined, name: string): boolean | undefined {
  const text = element?.attribute(name)?.trim();
  if (!element || text === undefined) return undefined;
  if (!/^(true|false|1|0)$/.test(text)) throw element.error(`${name} is true or false, not ${quote(text)}`);
  return text === 'true' || text === '1';
}

/** The children with this name, or where it ends in a dot, of this family. */
export function partsOf(element: XmlElement | undefined, name: string): XmlElement[] {
  const isFamily = name.endsWith('.');
  return element?.children.filter((child) => (isFamily ? child.name.startsWith(name) : child.name === name)) ?? [];
}

function isRemark({ namespace, name }: XmlAttribute): boolean {
  return namespace === XML_NAMESPACE ? name === 'lang' : namespace === XSI_NAMESPACE && name === 'schemaLocation';
}

function checkAttributes(element: XmlElement, { attributes }: Rule): void {
  const known = wordsOf(attributes.replaceAll('!', ''));
  for (const { namespace, prefix, name } of element.attributes.filter((attribute) => !isRemark(attribute))) {
    const isOurs = namespace === '' || (name === 'wsdlLocation' && WSDL_INSTANCE.test(namespace));
    if (!isOurs || !known.includes(name)) {
      const hint = POLICIES.test(name) ? NO_POLICIES : isOurs ? suggest(name, known) : '';
      throw element.error(
        `the attribute ${prefix && `${prefix}:`}${name} of <${element.name}> is not supported${hint}`,
      );
    }
    if (FLAGS.test(name)) flagOf(element, name);
  }
  for (const [, name = ''] of attributes.matchAll(/(\w+)!/g)) {
    if (element.required(name) === '') throw element.error(`the attribute "${name}" of <${element.name}> is empty`);
  }
  if (flagOf(element, 'wiredByImpl')) throw element.error('wiredByImpl is not supported; give the reference a target');
}

function hintFor(child: XmlElement, allowed: readonly string[]): string {
  const { name, namespace } = child;
  if (POLICIES.test(name)) return NO_POLICIES;
  if (allowed.includes(name))
    return `, being in ${namespace === '' ? 'no namespace' : `the namespace ${namespace}`}; put it in that of SCA`;
  const guess = nearest(name, allowed, 2);
  const family = allowed.filter((other) => name.includes('.') && other.split('.')[0] === name.split('.')[0]);
  const choices = guess ? [guess] : family.length > 0 ? family : allowed;
  return choices.length === 0 ? '' : `; use ${listOf(choices.map((choice) => `<${choice}>`))}`;
}

function check(element: XmlElement, own: Rule, grammar: Grammar): void {
  const { rules, extensions } = grammar;
  checkAttributes(element, own);
  if (own.children === undefined) return;
  if (element.text !== '')
    throw element.error(`<${element.name}> takes no text, and has ${quote(element.text.trim())}`);
  const allowed = wordsOf(own.children);
  for (const child of element.children) {
    if (child.name === 'documentation' && isSca(child)) continue;
    const isOurs = isSca(child) || (TUSCANY.test(child.namespace) && extensions.includes(child.name));
    if (!isOurs || !allowed.includes(child.name))
      throw child.error(`<${child.name}> is not supported in <${element.name}>${hintFor(child, allowed)}`);
    check(child, (rules[`${element.name}/${child.name}`] ?? rules[child.name]) as Rule, grammar);
  }
  for (const family of ['implementation.', 'interface.', 'wireFormat.']) {
    const [, second] = partsOf(element, family);
    if (second) throw second.error(`<${element.name}> has one ${family.slice(0, -1)}; keep one`);
  }
}

/** Refuses every element and attribute that is not supported, so that none is ignored. */
export function checkGrammar(
  root: XmlElement,
  kind: 'composite' | 'contribution',
  bindings: readonly BindingSyntax[],
): void {
  if (root.name !== kind || !isSca(root)) {
    const actual = `<${root.name}> in ${root.namespace || 'no namespace'}`;
    throw root.error(`the root must be <${kind}> in ${OASIS_NAMESPACE} or ${OSOA_NAMESPACE}, and is ${actual}`);
  }
  const grammar = grammarWith(bindings);
  check(root, grammar.rules[kind] as Rule, grammar);
}
