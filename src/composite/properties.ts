import { readFileSync } from 'node:fs';
import { convertSettings, type Setting } from '../contract/configured-value.js';
import type { Shape } from '../contract/shape.js';
import { BUILT_IN_TYPES } from '../schema/built-in-types.js';
import type { SourcePosition } from '../support/errors.js';
import type { KeyedOption } from '../support/keyed-option.js';
import { decodeSource } from '../support/source-text.js';
import { quote, suggest } from '../support/wording.js';
import { splitQName, XSD_NAMESPACE, XSI_NAMESPACE } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import type { XmlElement } from '../xml/tree.js';
import { substitute } from './environment.js';
import { flagOf, isSca, partsOf } from './grammar.js';
import { type ComponentNode, type Declaration, errorAt, nameOf, within } from './model.js';

/** A property's value: text that is still to be converted, or what the option `properties` holds. */
export type Supplied =
  { readonly settings: readonly Setting[]; readonly shape?: Shape | undefined } | { readonly value: unknown };

const contentOf = (element: XmlElement): XmlElement[] =>
  element.children.filter((child) => !(child.name === 'documentation' && isSca(child)));

/** Space that holds a line break is the file's layout. Other space belongs to the value. */
const withoutLayout = (text: string): string => (/^\s*\n|\n\s*$/.test(text) ? text.trim() : text);

function settingOf(element: XmlElement, { withAttributes = true } = {}): Setting {
  const { position } = element;
  const textOf = (text: string): Setting => ({ text: substitute(text, element), parts: [], position });
  const attributes = withAttributes ? element.attributes.filter(({ namespace }) => namespace !== XSI_NAMESPACE) : [];
  const parts = [
    ...attributes.map(({ name, value }) => [name, textOf(value)] as const),
    ...contentOf(element).map((child) => [child.name, settingOf(child)] as const),
  ];
  if (element.text !== '' && parts.length > 0)
    throw element.error(`<${element.name}> has both text and parts; give one or the other`);
  return { ...textOf(withoutLayout(element.text)), parts, isItem: withAttributes };
}

/** What stands inside a `<property>`, or inside the root of its file. */
function settingsIn(holder: XmlElement): Setting[] {
  const whole = settingOf(holder, { withAttributes: false });
  const isList = whole.parts.length > 0 && contentOf(holder).every((child) => child.name === 'value');
  return isList ? whole.parts.map(([, part]) => part) : [whole];
}

/** The built-in type that a property's `type` names, if it names one. */
function statedShape(property: XmlElement): Shape | undefined {
  if (property.attribute('type') !== undefined && property.attribute('element') !== undefined)
    throw property.error('a property has a type or an element; keep one');
  const [prefix, name] = splitQName(property.attribute('type')?.trim() ?? '');
  const namespace = resolvePrefix(property.scope, prefix) ?? (/^xsd?$/.test(prefix) ? XSD_NAMESPACE : undefined);
  if (prefix !== '' && namespace === undefined) throw property.error(`the prefix "${prefix}" is not declared`);
  if (namespace !== XSD_NAMESPACE || name.startsWith('anyType')) return undefined;
  if (!BUILT_IN_TYPES.has(name))
    throw property.error(`XML Schema has no type "${name}"${suggest(name, BUILT_IN_TYPES.keys())}`);
  const item: Shape = { kind: 'simple', builtIn: name };
  return flagOf(property, 'many') ? { kind: 'array', item } : item;
}

function fromOption(value: unknown, position: SourcePosition): Supplied | undefined {
  if (typeof value === 'string') return { settings: [{ text: value, parts: [], position }] };
  return value === undefined ? undefined : { value };
}

/** Takes the steps of a `source`, each to the parts with a name. */
function select(start: readonly Setting[], steps: readonly string[], property: XmlElement): readonly Setting[] {
  return steps.reduce((settings, step, index) => {
    const [, name, place] = /^@?(?:[^\s:[\]()*]+:)?([^\s:[\]()*]+)(?:\[([1-9]\d*)\])?$/.exec(step) ?? [];
    if (name === undefined)
      throw property.error(`a source has the form $name/part/part[2], which ${quote(step)} does not fit`);
    const partsOf = (wholes: readonly Setting[]): Setting['parts'] => wholes.flatMap(({ parts }) => parts);
    const direct = partsOf(settings);
    // The first step may pass over the element that wraps the value.
    const isWrapped = index === 0 && direct.length === 1 && direct[0]?.[0] !== name;
    const parts = isWrapped ? partsOf(direct.map(([, part]) => part)) : direct;
    const named = parts.filter(([other]) => other === name).map(([, part]) => part);
    const found = place === undefined ? named : named.slice(Number(place) - 1, Number(place));
    if (found.length === 0)
      throw property.error(
        `the source has no part "${step}"${suggest(
          name,
          parts.map(([other]) => other),
        )}`,
      );
    return found;
  }, start);
}

/** Finds the values of properties. Only one that is used is read, so only its variables must be set. */
export class PropertyReader {
  constructor(private readonly options: KeyedOption) {}

  /** Refuses the `<property>` elements that a component does not have. */
  check(node: ComponentNode, names: readonly string[]): void {
    for (const element of partsOf(node.element, 'property')) {
      const name = element.required('name');
      const fix = node.inner ? '; its composite declares none' : '; tag a field of its class @property';
      if (!names.includes(name))
        throw errorAt(within(node, element), `${node.path} has no property "${name}"${suggest(name, names) || fix}`);
    }
  }

  /** What a component's `<property>` elements of one name give it. */
  async ofComponent(node: ComponentNode, name: string): Promise<Supplied | undefined> {
    const supplied: Supplied[] = [];
    for (const element of partsOf(node.element, 'property').filter((each) => each.required('name') === name)) {
      const value = await this.read(within(node, element), node);
      if (value) supplied.push(value);
    }
    if (supplied.length < 2) return supplied[0];
    // SCA 1.0 repeats the element for each of many values.
    return { settings: supplied.flatMap((each) => ('settings' in each ? each.settings : [])) };
  }

  /** @param owner The component that the composite implements, if any. */
  async ofComposite(
    property: Declaration,
    owner: ComponentNode | undefined,
    { checkOnly = false } = {},
  ): Promise<Supplied | undefined> {
    const name = nameOf(property);
    const configured = this.options.get(owner ? `${owner.path}.${name}` : name);
    const outer = fromOption(configured, property.element.position) ?? (owner && (await this.ofComponent(owner, name)));
    if (outer) return this.typed(outer, property);
    if (flagOf(property.element, 'mustSupply')) {
      const fix = owner
        ? `give ${owner.path} a <property name="${name}">`
        : `set it with --property or the option "properties"`;
      throw errorAt(owner ?? property, `the property ${name} must be supplied; ${fix}`);
    }
    return checkOnly ? undefined : this.read(property, undefined);
  }

  private async read(property: Declaration, node: ComponentNode | undefined): Promise<Supplied | undefined> {
    const { element, chain } = property;
    return chain.follow(async () => {
      const [source, file, value] = ['source', 'file', 'value'].map((name) => element.attribute(name));
      const hasContent = element.text !== '' || contentOf(element).length > 0;
      const ways = [source, file, value].filter((way) => way !== undefined).length + Number(hasContent);
      if (ways > 1)
        throw element.error(`the property ${nameOf(property)} takes one of source, file, value and content`);
      // On a component, an empty element is the empty text; on a composite it only declares the property.
      if (ways === 0 && (!node || flagOf(element, 'mustSupply'))) return undefined;
      if (source !== undefined && node) {
        const supplied = await this.fromSource(source.trim(), element, node);
        return supplied && this.typed(supplied, property);
      }
      if (file !== undefined) return this.typed({ settings: await this.fromFile(file, property) }, property);
      if (value === undefined) return this.typed({ settings: settingsIn(element) }, property);
      return this.typed(
        { settings: [{ text: substitute(value, element), parts: [], position: element.position }] },
        property,
      );
    });
  }

  /** Checks a value against the property's `type`, which also serves a field that has none. */
  private typed(supplied: Supplied, property: Declaration): Supplied {
    return property.chain.run(() => {
      const shape = statedShape(property.element);
      if (!shape || !('settings' in supplied)) return supplied;
      const { settings } = supplied;
      const what = `the property ${nameOf(property)}`;
      if (shape.kind === 'array') convertSettings(settings, shape, what);
      else for (const setting of settings) convertSettings([setting], shape, what);
      return { settings, shape };
    });
  }

  private async fromSource(source: string, element: XmlElement, node: ComponentNode): Promise<Supplied | undefined> {
    const [first = '', ...steps] = source.split('/');
    if (!first.startsWith('$'))
      throw element.error(`a source names a property of the composite, as in source="$${first}"`);
    const name = first.slice(1);
    const declared = node.surroundings.get(name);
    if (!declared)
      throw element.error(`the composite has no property "${name}"${suggest(name, node.surroundings.keys())}`);
    const whole = await this.ofComposite(declared, node.level.owner);
    if (!whole || steps.length === 0) return whole;
    if ('settings' in whole) return { settings: select(whole.settings, steps, element) };
    throw element.error(`source takes parts of XML alone, and the option "properties" gives ${name} another value`);
  }

  private async fromFile(reference: string, { element, contribution }: Declaration): Promise<Setting[]> {
    const file = contribution.locate(substitute(reference, element).trim(), element);
    const bytes = readFileSync(file);
    // Without its zero bytes and its byte-order mark, any encoding starts as ASCII does.
    if (/^[\xBB\xBF\xEF\xFE\xFF\s]*</.test(bytes.toString('latin1', 0, 400).replaceAll('\0', ''))) {
      const root = await contribution.read(file);
      return /^(values|property)$/.test(root.name) ? settingsIn(root) : [settingOf(root)];
    }
    const text = decodeSource(bytes, file, 'text other than XML').replaceAll('\r\n', '\n').replace(/\n$/, '');
    return [{ text, parts: [], position: { file, line: 1 } }];
  }
}
