import { ANY_TYPE } from '../../schema/built-in-types.js';
import { schemaChildren } from '../../schema/definitions.js';
import {
  CASTILE_NAMESPACE,
  type ComplexType,
  declareElement,
  type ElementDeclaration,
  isModelGroup,
  type Particle,
  type SchemaType,
} from '../../schema/model.js';
import type { SchemaSet } from '../../schema/schema-set.js';
import { checkPieces, mapSlices } from '../../support/long-text.js';
import { SOAP_ENCODING_NAMESPACE, SOAP12_ENCODING_NAMESPACE, WSDL_NAMESPACE } from '../../xml/names.js';
import type { XmlElement } from '../../xml/tree.js';
import type { ArrayPlan, Entries } from './plans.js';

const ITEM = { namespace: '', name: 'item' };

/** The arrays that stand inside other arrays, as in `xsd:int[][]`. */
const innerArrays = new WeakMap<ComplexType, ArrayPlan>();

/** Splits `tns:Item[,][3]` into its type name and the text inside each pair of brackets. */
export function splitArrayType(text: string): { qname: string; ranks: string[] } {
  const [qname = '', ...ranks] = mapSlices(checkPieces(text, '['), (slice) => slice.replace(/[\s\]]/g, '')).split('[');
  return { qname, ranks };
}

function onlyElement(particle: Particle | undefined): ElementDeclaration | undefined {
  if (!particle) return undefined;
  const { term } = particle;
  if (isModelGroup(term)) return term.particles.length === 1 ? onlyElement(term.particles[0]) : undefined;
  return term.kind === 'element' ? term : undefined;
}

function isEncodedArray(type: SchemaType | undefined): boolean {
  if (!type) return false;
  // A contract's own copy of SOAP 1.2's encoding is a schema like any other.
  const isBuiltIn =
    type.namespace === SOAP_ENCODING_NAMESPACE || type.source?.document.location === SOAP12_ENCODING_NAMESPACE;
  return (type.name === 'Array' && isBuiltIn) || isEncodedArray(type.base);
}

function findArrayType(node: XmlElement): XmlElement | undefined {
  if (node.attribute('arrayType', WSDL_NAMESPACE) !== undefined) return node;
  return schemaChildren(node)
    .filter((child) => child.name !== 'element')
    .map(findArrayType)
    .find(Boolean);
}

function encodedPlan(type: ComplexType, ranks: readonly string[], innermost: () => SchemaType, name = ITEM): ArrayPlan {
  let itemType = innermost;
  if (ranks.length > 1) {
    const inner: ComplexType = { ...type, name: 'Array', namespace: SOAP_ENCODING_NAMESPACE };
    innerArrays.set(inner, encodedPlan(inner, ranks.slice(0, -1), innermost));
    itemType = () => inner;
  }
  const dimensions = ranks.at(-1)?.split(',').length ?? 1;
  return { kind: 'array', type, encoded: true, dimensions, item: declareElement(name, itemType, { nillable: true }) };
}

function planEntries({ source }: ComplexType, item: ElementDeclaration): Entries | undefined {
  const form = source?.attribute('entries', CASTILE_NAMESPACE);
  if (form !== 'record' && form !== 'map') return undefined;
  const term = item.type.kind === 'complex' ? item.type.particle?.term : undefined;
  const [first, second] = term && isModelGroup(term) ? term.particles : [];
  const [key, value] = [first, second].map(onlyElement);
  return (
    key &&
    value && {
      form,
      key,
      value,
      hasManyValues: second?.max !== 1,
      isValueOptional: second?.max === 1 && second.min === 0,
    }
  );
}

/** The plan of a type whose value is an array: a SOAP-encoded one, or one that a generated schema marks. */
export function planArray(type: ComplexType, schemas: SchemaSet): ArrayPlan | undefined {
  if (type.source?.attribute('array', CASTILE_NAMESPACE) === 'true') {
    const item = onlyElement(type.particle);
    return item && { kind: 'array', type, encoded: false, dimensions: 1, item, entries: planEntries(type, item) };
  }
  if (!isEncodedArray(type)) return undefined;
  const inner = innerArrays.get(type);
  if (inner) return inner;

  const element = onlyElement(type.particle);
  const name = element ? { namespace: element.namespace, name: element.name } : ITEM;
  for (let step: SchemaType | undefined = type; step?.source; step = step.base) {
    const node = findArrayType(step.source);
    if (!node) continue;
    const { qname, ranks } = splitArrayType(node.attribute('arrayType', WSDL_NAMESPACE) ?? '');
    return encodedPlan(type, ranks, () => schemas.builder.typeNamed(node, qname), name);
  }
  return encodedPlan(type, [], () => element?.type ?? ANY_TYPE, name);
}
