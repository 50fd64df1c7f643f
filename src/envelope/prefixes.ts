import type { DataModel } from '../data/model.js';
import { PrefixTable } from '../data/write/prefixes.js';
import { usageError } from '../support/errors.js';
import { cached, isTable } from '../support/objects.js';
import type { OptionRule } from '../support/options.js';
import { describeValue, quote } from '../support/wording.js';
import { findForbiddenCharacter, namespaceDeclaration } from '../xml/escape.js';
import {
  ADDRESSING_2004_NAMESPACE,
  ADDRESSING_NAMESPACE,
  isNcName,
  SECURITY_NAMESPACE,
  SECURITY_UTILITY_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_NAMESPACE,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from '../xml/names.js';
import type { Dialect, PrefixChoice } from './versions.js';

/** Prefix to namespace. The prefix `''` names the namespace whose elements have none. */
export type Prefixes = Readonly<Record<string, string>>;

const ENVELOPES = [SOAP11_NAMESPACE, SOAP12_NAMESPACE];
/** The prefixes in the headers that are written without a schema. */
const STANDARD = new Map([
  ['wsa', ADDRESSING_NAMESPACE],
  ['wsse', SECURITY_NAMESPACE],
  ['wsu', SECURITY_UTILITY_NAMESPACE],
]);
/** These may stand in one tag with the envelope's prefix, or with a standard one. */
const IN_USE = [...STANDARD.keys(), 'wsse11', 'ds', 'ec', 'xenc', 'xenc11', 'code', 'soap', 'env'];
const STANDARD_IN_TAG = /"[^"]*"|'[^']*'|(?<=^<\/?|\s)(wsa|wsse|wsu)(?=:)|(?<=\sxmlns:)(wsa|wsse|wsu)(?==)/g;

function flawOf(prefix: string, namespace: unknown, earlier: ReadonlyMap<string, string>): string | undefined {
  if (prefix !== '' && !isNcName(prefix)) return 'is no XML name without a colon; the keys are the prefixes';
  if (typeof namespace !== 'string' || namespace === '' || findForbiddenCharacter(namespace) >= 0)
    return `must have a namespace, not ${describeValue(namespace)}`;
  if (prefix === 'xml' && namespace === XML_NAMESPACE) return undefined;
  if (prefix === 'xml' || prefix === 'xmlns') return 'is reserved by XML';
  if (namespace === XML_NAMESPACE || namespace === XMLNS_NAMESPACE) return 'has a namespace that is reserved by XML';
  const other = prefix === '' ? undefined : earlier.get(namespace);
  if (other) return `has the same namespace as ${quote(other)}; keep one of them`;
  const isEnvelope = ENVELOPES.includes(namespace);
  const isOwn = isEnvelope ? prefix === 'soap' || prefix === 'env' : STANDARD.get(prefix) === namespace;
  const sharesTags = isEnvelope || [...STANDARD.values()].includes(namespace);
  return sharesTags && !isOwn && IN_USE.includes(prefix)
    ? 'is needed for another namespace of the envelope or its headers'
    : undefined;
}

class Choice implements PrefixChoice {
  private readonly byNamespace = new Map<string, string>();
  private readonly bindings: ReadonlyMap<string, string>;
  private readonly tables = new WeakMap<DataModel, PrefixTable>();
  private readonly dialects = new Map<Dialect, Dialect>();

  constructor(prefixes: Prefixes) {
    this.bindings = new Map(Object.entries(prefixes).filter(([, namespace]) => namespace !== undefined));
    for (const [prefix, namespace] of this.bindings) {
      const flaw = flawOf(prefix, namespace, this.byNamespace);
      if (flaw) throw usageError(`in the option "prefixes", ${quote(prefix)} ${flaw}`);
      if (prefix !== '') this.byNamespace.set(namespace, prefix);
    }
  }

  prefixOf(standard: string): string {
    return this.byNamespace.get(STANDARD.get(standard) ?? '') ?? standard;
  }

  tableFor(model: DataModel): PrefixTable {
    return cached(this.tables, model, () => new PrefixTable(model.prefixes.namespaces, this.bindings));
  }

  respell(xml: string): string {
    return xml.replace(/<[^>]*>/g, (tag) => tag.replace(STANDARD_IN_TAG, (match) => this.prefixOf(match)));
  }

  respellAddressing(xml: string, namespace: string | undefined): string {
    if (namespace === ADDRESSING_NAMESPACE) return this.respell(xml);
    const prefix = namespace === ADDRESSING_2004_NAMESPACE ? this.byNamespace.get(namespace) : undefined;
    return prefix === undefined || IN_USE.includes(prefix)
      ? xml
      : xml.replace(/(?<=<\/?|^<\S+ xmlns:)wsa(?=[:=])/g, prefix);
  }

  appliedTo(dialect: Dialect): Dialect {
    return cached(this.dialects, dialect, () => {
      const { namespace } = dialect;
      const prefix = this.byNamespace.get(namespace) ?? dialect.prefix;
      const isDefault = this.bindings.get('') === namespace;
      const declarations =
        (isDefault ? namespaceDeclaration('', namespace) : '') + namespaceDeclaration(prefix, namespace);
      return { ...dialect, prefix, tagPrefix: isDefault ? '' : `${prefix}:`, declarations, choice: this };
    });
  }
}

const choices = new WeakMap<Prefixes, Choice>();
const choiceOf = (prefixes: Prefixes): Choice => cached(choices, prefixes, () => new Choice(prefixes));

/** Throws for a bad or clashing prefix, as that needs more words than a rule can return. */
export const PREFIXES_RULE: OptionRule = (value) => {
  if (!isTable(value)) return 'an object of namespaces by prefix';
  choiceOf(value as Prefixes);
  return undefined;
};

/** The dialect in which messages are written with these prefixes. */
export function withPrefixes(dialect: Dialect, prefixes: Prefixes | undefined): Dialect {
  return prefixes ? choiceOf(prefixes).appliedTo(dialect) : dialect;
}

/** What `addressingHeader` writes. Any other header is as its author wants it, and may hold qualified names. */
const OWN_ADDRESSING =
  /^<wsa:(Action|To|MessageID|RelatesTo|ReplyTo|FaultTo|From) xmlns:wsa="([^"]*)">[^<]*(?:<wsa:Address>[^<]*<\/wsa:Address>)?<\/wsa:\1>$/;

/** Finished headers, fitted to the prefixes of their envelope. */
export function fitHeaders({ choice, tagPrefix }: Dialect, headers: readonly string[]): readonly string[] {
  if (!choice) return headers;
  return headers.map((given) => {
    const xml = choice.respellAddressing(given, OWN_ADDRESSING.exec(given)?.[2]);
    const declaresDefault = /^<(?:"[^"]*"|'[^']*'|[^>"'])*?\sxmlns\s*=/.test(xml);
    return tagPrefix !== '' || declaresDefault ? xml : xml.replace(/^<[^\s/>]+/, '$& xmlns=""');
  });
}
