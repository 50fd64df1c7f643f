import { namespaceDeclaration } from '../../xml/escape.js';
import {
  intern,
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP12_NAMESPACE,
  XML_NAMESPACE,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
} from '../../xml/names.js';

export interface Prefix {
  readonly prefix: string;
  /** As it stands in a start tag, with its leading space. */
  readonly declaration: string;
}

/** An element's tags, ready to be appended. */
export interface Tags {
  readonly table: PrefixTable | undefined;
  /** What must be declared for them. */
  readonly prefix: Prefix | undefined;
  /** `<p:name`, `<p:name>` and `</p:name>`. */
  readonly open: string;
  readonly start: string;
  readonly end: string;
  /** Each tag joined to the text that last stood before it. */
  readonly joinedStart: Joint;
  readonly joinedEnd: Joint;
}

interface Joint {
  before: string;
  text: string;
  /** How often it has been joined anew. Where the text before keeps changing, that is not worth doing. */
  changes: number;
}

const MOST_CHANGES = 64;

/** One piece of memory instead of a chain of pieces that every message would walk again. */
function flat(text: string): string {
  return intern(Buffer.from(text).toString());
}

export function makeTags(tag: string, table: PrefixTable | undefined, prefix: Prefix | undefined): Tags {
  const [start, end] = [flat(`<${tag}>`), flat(`</${tag}>`)];
  const joint = (text: string): Joint => ({ before: '', text, changes: 0 });
  return { table, prefix, open: flat(`<${tag}`), start, end, joinedStart: joint(start), joinedEnd: joint(end) };
}

function join(joint: Joint, before: string, tag: string): string {
  if (joint.before === before) return joint.text;
  if (joint.changes === MOST_CHANGES) return before + tag;
  joint.changes++;
  joint.before = before;
  joint.text = flat(before + tag);
  return joint.text;
}

export const startAfter = (tags: Tags, before: string): string => join(tags.joinedStart, before, tags.start);
export const endAfter = (tags: Tags, before: string): string => join(tags.joinedEnd, before, tags.end);

const CUSTOMARY: readonly (readonly [prefix: string, namespace: string])[] = [
  ['xml', XML_NAMESPACE],
  ['xsi', XSI_NAMESPACE],
  ['xsd', XSD_NAMESPACE],
  ['soapenc', SOAP_ENCODING_NAMESPACE],
  ['enc', SOAP12_ENCODING_NAMESPACE],
  ['soap', SOAP11_NAMESPACE],
  ['env', SOAP12_NAMESPACE],
];

export function makePrefix(prefix: string, namespace: string): Prefix {
  return { prefix, declaration: prefix === 'xml' ? '' : namespaceDeclaration(prefix, namespace) };
}

/** A fixed prefix for each of a model's namespaces, so that tags can be built once. It never grows. */
export class PrefixTable {
  /** The namespace whose elements go without a prefix; '' for none. */
  readonly defaultNamespace: string;
  private readonly byNamespace = new Map<string, Prefix>();
  private readonly taken = new Set<string>();

  /** @param preferred Prefix to namespace, as a loaded document had them. */
  constructor(
    readonly namespaces: readonly string[],
    preferred: ReadonlyMap<string, string> = new Map(),
  ) {
    this.defaultNamespace = preferred.get('') ?? '';
    for (const [prefix, namespace] of [...preferred, ...CUSTOMARY]) this.bind(prefix, namespace);
    let number = 1;
    for (const namespace of namespaces) {
      while (this.taken.has(`ns${number}`)) number++;
      this.bind(`ns${number}`, namespace);
    }
    for (const prefix of preferred.keys()) this.taken.add(prefix);
  }

  prefixOf(namespace: string): Prefix | undefined {
    return this.byNamespace.get(namespace);
  }

  isTaken(prefix: string): boolean {
    return this.taken.has(prefix);
  }

  private bind(prefix: string, namespace: string): void {
    if (prefix === '' || namespace === '' || this.taken.has(prefix)) return;
    if (this.byNamespace.has(namespace)) {
      if (!prefix.startsWith('ns')) this.taken.add(prefix);
      return;
    }
    this.taken.add(prefix);
    this.byNamespace.set(namespace, makePrefix(prefix, namespace));
  }
}
