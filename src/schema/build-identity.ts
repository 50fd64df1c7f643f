import { formatName, isNcName, splitQName } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { XmlElement } from '../xml/tree.js';
import type { ComponentBuilder } from './builder.js';
import { type Site, schemaChildren } from './definitions.js';
import type { IdentityConstraint, IdentityPath, NameTest } from './model.js';

const NONE: readonly IdentityConstraint[] = [];

function parseNameTest(text: string, node: XmlElement): NameTest {
  if (text === '*') return { namespace: undefined, name: undefined };
  const [prefix, name] = splitQName(text);
  // In XPath 1.0 a name without a prefix is in no namespace, whatever the default is.
  const namespace = prefix === '' ? '' : resolvePrefix(node.scope, prefix);
  if (namespace === undefined) throw node.error(`the prefix of "${text}" is not declared`);
  if (name !== '*' && !isNcName(name)) throw node.error(`"${text}" is not a step that XML Schema allows in an xpath`);
  return { namespace, name: name === '*' ? undefined : name };
}

function parsePaths(node: XmlElement): IdentityPath[] {
  const alternatives = node.required('xpath').replace(/\s+/g, '').split('|');
  return alternatives.map((text) => {
    const anyDepth = text.startsWith('.//');
    const steps = text
      .slice(anyDepth ? 3 : 0)
      .split('/')
      .filter((step) => step !== '.')
      .map((step) => step.replace(/^child::/, '').replace(/^attribute::/, '@'));
    const attribute = steps.at(-1)?.startsWith('@') ? steps.pop() : undefined;
    return {
      anyDepth,
      steps: steps.map((step) => parseNameTest(step, node)),
      attribute: attribute === undefined ? undefined : parseNameTest(attribute.slice(1), node),
    };
  });
}

export function buildIdentityConstraints(
  builder: ComponentBuilder,
  element: XmlElement,
  site: Site,
): readonly IdentityConstraint[] {
  if (element.children.length === 0) return NONE;
  return schemaChildren(element).flatMap((node): IdentityConstraint[] => {
    const kind = node.name;
    if (kind !== 'key' && kind !== 'unique' && kind !== 'keyref') return [];
    const selector = node.child(node.namespace, 'selector');
    const fields = node.childrenNamed(node.namespace, 'field');
    if (!selector || fields.length === 0) throw node.error(`<${kind}> needs a <selector> and at least one <field>`);
    const { namespace } = site.file;
    const target = kind === 'keyref' ? builder.references.expand(node, node.required('refer'), site) : undefined;
    return [
      {
        kind,
        name: formatName({ namespace, name: node.required('name') }),
        refer: target && formatName({ namespace: target.namespace ?? namespace, name: target.name }),
        selector: parsePaths(selector),
        fields: fields.map((field) => ({ xpath: field.required('xpath'), paths: parsePaths(field) })),
      },
    ];
  });
}
