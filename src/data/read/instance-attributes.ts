import { ANY_TYPE } from '../../schema/built-in-types.js';
import { derivationSteps, labelOf, type SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { respell } from '../../schema/values/near-misses/respell.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { quote } from '../../support/wording.js';
import {
  formatName,
  SECURITY_UTILITY_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP12_NAMESPACE,
  splitQName,
  trimQName,
  WCF_SERIALIZATION_NAMESPACE,
  XSI_NAMESPACE,
} from '../../xml/names.js';
import type { XmlAttribute } from '../../xml/tag-scanner.js';
import type { ElementPlan } from '../plan/plans.js';
import { checkSubtype } from '../subtypes.js';
import type { Input } from './input.js';

const DRAFT_XSI_NAMESPACE = 'http://www.w3.org/1999/XMLSchema-instance';
const INSTANCE_ATTRIBUTES = new Set(['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation']);

/** An attribute that steers the reading, or belongs to SOAP, and so is no part of the data. */
export function isControlAttribute(input: Input, attribute: XmlAttribute): boolean {
  const { namespace, name } = attribute;
  if (input.literalReferences?.isAnchor(attribute)) return true;
  if (input.literalReferences && namespace === WCF_SERIALIZATION_NAMESPACE) return name === 'Id' || name === 'Size';
  if (namespace === '' && name === 'href') return input.link?.form === 'href';
  if (namespace === '') return input.references !== undefined && name === 'id';
  if (input.log && isNilOfSomeVersion(attribute)) return true;
  // A strict reader does not take this for nil, and must not let it pass for an empty value.
  if (namespace === DRAFT_XSI_NAMESPACE && name === 'nil') return false;
  if (namespace === XSI_NAMESPACE) return INSTANCE_ATTRIBUTES.has(name);
  if (input.exactSpace) return false;
  // A signature refers to a header by this.
  if (namespace === SECURITY_UTILITY_NAMESPACE) return name === 'Id';
  if (namespace === SOAP11_NAMESPACE || namespace === SOAP12_NAMESPACE || namespace === DRAFT_XSI_NAMESPACE)
    return true;
  // A reference that nothing follows must not pass for an empty value.
  if (namespace === SOAP12_ENCODING_NAMESPACE) return name !== 'ref' || input.references !== undefined;
  return namespace === SOAP_ENCODING_NAMESPACE;
}

export function typeAttribute({ reader, exactSpace }: Input): string | undefined {
  return (
    reader.attribute('type', XSI_NAMESPACE) ?? (exactSpace ? undefined : reader.attribute('type', DRAFT_XSI_NAMESPACE))
  );
}

/** The type with this QName, as the reader's current element means it. */
export function findType({ reader, model, log }: Input, qname: string): SchemaType | undefined {
  const [prefix, name] = splitQName(log && /\s/.test(qname) ? trimQName(qname) : qname.trim());
  const namespace = reader.resolvePrefix(prefix);
  return namespace === undefined ? undefined : model.schemas.findType({ namespace, name });
}

/** Where a sender gets the namespace of a type wrong, only one subtype may have its name. */
function soleNamesake(input: Input, qname: string, declared: SchemaType): SchemaType | undefined {
  const types = input.model
    .typesLabelled(splitQName(trimQName(qname))[1], declared)
    .filter((type) => derivationSteps(type, declared));
  return types.length === 1 ? types[0] : undefined;
}

function isBroken({ model }: Input, type: SchemaType): boolean {
  return unlessBroken(() => model.typePlan(type)) === undefined;
}

/** To a lenient read, a type that the contract fails to define is as good as unknown. */
export function usableType(input: Input, qname: string): SchemaType | undefined {
  if (!input.log) return findType(input, qname);
  const type = unlessBroken(() => findType(input, qname));
  return type && !isBroken(input, type) ? type : undefined;
}

/** The type of the current element: the one that its `xsi:type` names, or else the declared one. */
export function instanceType(input: Input, element: ElementPlan, fallback = element.type.type): SchemaType {
  const qname = typeAttribute(input);
  if (qname === undefined) return fallback;
  const declared = element.type.type;
  const named = usableType(input, qname);
  if (named && input.drift && trimQName(qname) !== qname.trim())
    input.drift.report('a qualified name with no space in it', qname, '@xsi:type');

  if (named === declared) return declared;
  // SOAP encoders name types loosely: soapenc:string for a string, Struct for any structure.
  if (!input.validate || input.references) {
    const type = named ?? soleNamesake(input, qname, declared);
    const fits = type && derivationSteps(type, declared) && (type !== ANY_TYPE || declared === ANY_TYPE);
    if (!(fits && named) && !input.references)
      input.drift?.report(`the type ${labelOf(declared)} or a subtype that the schemas define`, qname, '@xsi:type');
    return fits && !(input.log && isBroken(input, type)) ? type : fallback;
  }
  if (!named) {
    const [prefix, name] = splitQName(qname.trim());
    const namespace = input.resolvePrefix(prefix);
    const actual =
      namespace === undefined
        ? `${quote(qname)}, whose prefix is not declared`
        : quote(formatName({ namespace, name }));
    throw within(new Mismatch('a type that the schemas define', actual), '@xsi:type');
  }
  checkSubtype(named, element.declaration, true);
  return named;
}

const INSTANCE_NAMESPACES = [XSI_NAMESPACE, DRAFT_XSI_NAMESPACE, 'http://www.w3.org/2000/10/XMLSchema-instance'];

/** Old toolkits mix the drafts' `null` and the standard's `nil` with each other's namespaces. */
function isNilOfSomeVersion({ namespace, name }: XmlAttribute): boolean {
  return (name === 'nil' || name === 'null') && INSTANCE_NAMESPACES.includes(namespace);
}

function nilAttribute({ reader, log, drift }: Input): string | undefined {
  const usual = reader.attribute('nil', XSI_NAMESPACE) ?? reader.attribute('null', DRAFT_XSI_NAMESPACE);
  const odd = usual === undefined && log ? reader.attributes.find(isNilOfSomeVersion) : undefined;
  if (odd) drift?.report('xsi:nil', `the attribute ${quote(formatName(odd))}`, `@${odd.name}`);
  return usual ?? odd?.value;
}

export function isNil(input: Input, element: ElementPlan): boolean {
  const text = nilAttribute(input)?.trim();
  if (text === undefined) return false;
  let nil = text === 'true' || text === '1';
  if (!nil && text !== 'false' && text !== '0') {
    const meant = input.log && respell('boolean', text);
    if (meant === undefined) throw within(new Mismatch('true or false', quote(text)), '@xsi:nil');
    input.drift?.report('true or false', text, '@xsi:nil');
    nil = meant === 'true';
  }
  if (nil && !element.declaration.nillable && !input.references)
    input.drift?.report('a value, as the element is not nillable', 'xsi:nil');
  if (!input.validate || input.references) return nil;
  const { nillable, constraint } = element.declaration;
  if (!nillable && (nil || input.exactSpace)) throw new Mismatch('a value, as the element is not nillable', 'xsi:nil');
  if (nil && constraint?.fixed) throw new Mismatch(`the fixed value ${quote(constraint.text)}`, 'xsi:nil');
  return nil;
}
