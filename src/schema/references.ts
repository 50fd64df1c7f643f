import type { WarningListener } from '../support/warnings.js';
import { suggest } from '../support/wording.js';
import { invisibleIn } from '../xml/diagnose.js';
import { formatName, sameName, splitQName, type XmlName, XSD_NAMESPACE } from '../xml/names.js';
import { resolvePrefix } from '../xml/scope.js';
import { CUSTOMARY_PREFIXES, type XmlElement } from '../xml/tree.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import {
  type Definition,
  type DefinitionIndex,
  derivationOf,
  isSchemaNamespace,
  type Site,
  type SymbolSpace,
} from './definitions.js';
import type { SchemaLoader } from './loader.js';
import type { SchemaType } from './model.js';

/** Types of XSD 1.1 and of the drafts before 1.0, with the nearest type that 1.0 has. */
const FOREIGN_TYPES: ReadonlyMap<string, readonly [origin: string, substitute: string]> = new Map([
  ['dateTimeStamp', ['XSD 1.1', 'dateTime']],
  ['dayTimeDuration', ['XSD 1.1', 'duration']],
  ['yearMonthDuration', ['XSD 1.1', 'duration']],
  ['anyAtomicType', ['XSD 1.1', 'anySimpleType']],
  ['timeInstant', ['a draft of XSD', 'dateTime']],
  ['timeDuration', ['a draft of XSD', 'duration']],
  ['uriReference', ['a draft of XSD', 'anyURI']],
  ['ur-type', ['a draft of XSD', 'anyType']],
]);

export type Target = Definition | SchemaType;

export function isDefinition(target: Target): target is Definition {
  return 'space' in target;
}

/** In a redefinition, its own name means what it replaces: in a type's base, or anywhere in a group. */
function replacedBy(enclosing: Definition | undefined, target: Target, node: XmlElement): Definition | undefined {
  if (!enclosing || !isDefinition(target) || target.space !== enclosing.space || !sameName(target, enclosing))
    return undefined;
  return target.space !== 'type' || node === derivationOf(enclosing.node) ? enclosing.redefines : undefined;
}

/** Finds what a QName in a contract refers to. Where it names nothing but has one sensible reading, it warns. */
export class ReferenceResolver {
  constructor(
    private readonly index: DefinitionIndex,
    private readonly loader: SchemaLoader,
    private readonly warn: WarningListener,
  ) {}

  find(space: SymbolSpace, name: XmlName): Definition | undefined {
    const found = this.index.find(space, name);
    if (found) return found;
    this.loader.supplyWellKnown(name.namespace);
    return this.index.find(space, name) ?? this.loader.findUnlisted(space, name);
  }

  /** The name as written. Its namespace is undefined where its prefix is not declared. */
  expand(node: XmlElement, qname: string, site?: Site): { namespace: string | undefined; name: string } {
    const [prefix, name] = splitQName(qname.trim());
    const namespace = resolvePrefix(node.scope, prefix);
    return { namespace: namespace === '' && site?.file.chameleon ? site.file.namespace : namespace, name };
  }

  /** A definition or, for a type, perhaps a built-in one. An element may stand in for a type, and the reverse. */
  resolve(space: SymbolSpace, node: XmlElement, qname: string, site?: Site): Target {
    const { namespace, name } = this.expand(node, qname, site);
    const exact = namespace === undefined ? undefined : this.lookUp(space, { namespace, name });
    if (exact) return replacedBy(site?.definition, exact, node) ?? exact;

    const foreign = space === 'type' && isSchemaNamespace(namespace ?? '') ? FOREIGN_TYPES.get(name) : undefined;
    const substitute = foreign && BUILT_IN_TYPES.get(foreign[1]);
    if (foreign && substitute) {
      this.warn(node.locate(`the type "${name}" belongs to ${foreign[0]}; reading it as ${foreign[1]}`));
      return substitute;
    }

    const problem =
      namespace === undefined
        ? `the prefix of "${qname}" is not declared`
        : `the ${space} ${formatName({ namespace, name })} is not defined`;
    const reading = this.soleReading(space, namespace, qname.trim(), site);
    if (!reading) throw node.error(problem + this.explain(space, namespace, name));
    const kind = isDefinition(reading) ? reading.space : 'type';
    this.warn(node.locate(`${problem}; taking the ${kind} ${formatName({ namespace: reading.namespace, name })}`));
    return reading;
  }

  private lookUp(space: SymbolSpace, name: XmlName): Target | undefined {
    const builtIn = space === 'type' && isSchemaNamespace(name.namespace) ? BUILT_IN_TYPES.get(name.name) : undefined;
    return builtIn ?? this.find(space, name);
  }

  private soleReading(
    space: SymbolSpace,
    namespace: string | undefined,
    qname: string,
    site?: Site,
  ): Target | undefined {
    const [prefix, name] = splitQName(qname);
    if (namespace !== undefined) {
      const twin = space === 'type' ? 'element' : space === 'element' ? 'type' : undefined;
      const mistaken = twin && this.find(twin, { namespace, name });
      if (mistaken && mistaken !== site?.definition) return mistaken;
      // A declared prefix says which namespace was meant; only a missing one leaves room for another.
      if (prefix !== '') return undefined;
    }
    for (const likely of [CUSTOMARY_PREFIXES.get(prefix), site?.file.namespace, XSD_NAMESPACE]) {
      const found = likely === undefined ? undefined : this.lookUp(space, { namespace: likely, name });
      if (found) return found;
    }
    const namesakes = this.index.named(space, name);
    return namesakes.length === 1 ? namesakes[0] : undefined;
  }

  private explain(space: SymbolSpace, namespace: string | undefined, name: string): string {
    const [twin] = this.index.named(space, name);
    const invisible = invisibleIn(`${namespace}${name}${twin?.namespace}`);
    if (invisible) return `: a name or a namespace has ${invisible}`;
    if (namespace === undefined) return '';
    const failure = this.loader.failedImports.get(namespace);
    if (failure) return `: ${failure}`;
    if (twin) return `; there is one in the namespace "${twin.namespace}"`;
    const neighbours = this.index.all(space).filter((definition) => definition.namespace === namespace);
    if (space === 'type' && isSchemaNamespace(namespace)) return suggest(name, BUILT_IN_TYPES.keys());
    return suggest(
      name,
      neighbours.map((definition) => definition.name),
    );
  }
}
