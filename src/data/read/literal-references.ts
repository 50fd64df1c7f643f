import { SOAP12_ENCODING_NAMESPACE, sameName, WCF_SERIALIZATION_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';
import type { XmlAttribute } from '../../xml/tag-scanner.js';
import type { ElementPlan, TypePlan } from '../plan/plans.js';
import type { Input } from './input.js';
import { MultiReferences } from './references.js';

const MAY_REFER = /[\s:](?:h?ref\s*=\s*["']#|Ref\s*=)|:ref\s*=/;

function isId({ namespace, name }: XmlAttribute): boolean {
  if (name === 'Id') return namespace === WCF_SERIALIZATION_NAMESPACE;
  return name === 'id' && (namespace === '' || namespace === SOAP12_ENCODING_NAMESPACE);
}

function isPointer({ namespace, name, value }: XmlAttribute): boolean {
  if (namespace === '') return (name === 'href' || name === 'ref') && value.startsWith('#');
  return namespace === WCF_SERIALIZATION_NAMESPACE
    ? name === 'Ref'
    : namespace === SOAP12_ENCODING_NAMESPACE && name === 'ref';
}

/** An unqualified attribute that the type declares is data, whatever its name. */
function isMark(attribute: XmlAttribute, plan: TypePlan): boolean {
  if (!isId(attribute) && !isPointer(attribute)) return false;
  return (
    attribute.namespace !== '' || plan.kind !== 'complex' || !plan.attributes.some((own) => sameName(own, attribute))
  );
}

/** The attribute by which the current element stands for another. One with content stands for itself. */
function pointerOf(reader: XmlReader): XmlAttribute | undefined {
  const pointer = reader.attributes.find(isPointer);
  if (!pointer) return undefined;
  const scan = reader.reopen(reader.bookmark());
  return scan.nextChild() || scan.characters !== '' ? undefined : pointer;
}

/** The references that PHP (`href`, `ref`) and WCF (`z:Ref`) write for a repeated object, although the binding is literal. */
export class LiteralReferences extends MultiReferences {
  private targets: ReadonlySet<string> | undefined;

  /** Whether the current element is a reference or the target of one. */
  concerns({ reader, drift }: Input, { type: plan }: ElementPlan): boolean {
    if (!reader.attributes.some((attribute) => isMark(attribute, plan))) return false;
    const pointer = pointerOf(reader);
    if (!pointer) return this.idOf(reader) !== undefined;
    if (!isMark(pointer, plan)) return false;
    const isOpen = pointer.namespace === '' && plan.kind === 'complex' && plan.type.attributeWildcard !== undefined;
    if (isOpen && !this.linked().has(pointer.value.slice(1))) return false;
    drift?.report('a value', `a reference to ${JSON.stringify(pointer.value)}`);
    return true;
  }

  /** Whether an attribute of this name could make a link, even where the type declares it. */
  mayLink(attribute: XmlAttribute): boolean {
    return attribute.namespace === ''
      ? attribute.name === 'href' || attribute.name === 'ref'
      : isId(attribute) || isPointer(attribute);
  }

  /** Whether this attribute is there only for references to point to. */
  isAnchor(attribute: XmlAttribute): boolean {
    return isId(attribute) && this.linked().has(attribute.value);
  }

  protected override idOf(reader: XmlReader): string | undefined {
    return reader.attributes.find((attribute) => this.isAnchor(attribute))?.value;
  }

  protected override referenceOf(reader: XmlReader): string | undefined {
    return pointerOf(reader)?.value.replace(/^#/, '');
  }

  /** Only linked elements pass through here, so a reference counts for all the levels above it. */
  protected override levelsOf(reader: XmlReader): number {
    return reader.attributes.some(isPointer) ? reader.depth : 0;
  }

  /** The ids that the message both has and refers to. */
  private linked(): ReadonlySet<string> {
    if (this.targets) return this.targets;
    const ids = new Set<string>();
    const wanted = new Set<string>();
    const scan = MAY_REFER.test(this.reader.text) ? this.reader.reopen(this.envelope) : undefined;
    while (scan && scan.depth > 0) {
      for (const attribute of scan.nextChild() ? scan.attributes : []) {
        if (isId(attribute)) ids.add(attribute.value);
        else if (isPointer(attribute)) wanted.add(attribute.value.replace(/^#/, ''));
      }
    }
    this.targets = new Set([...wanted].filter((id) => ids.has(id)));
    return this.targets;
  }
}
