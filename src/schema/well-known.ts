import {
  ADDRESSING_2004_NAMESPACE,
  ADDRESSING_NAMESPACE,
  AXIS_NAMESPACE,
  ENCRYPTION_NAMESPACE,
  SECURITY_UTILITY_NAMESPACE,
  SIGNATURE_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP12_NAMESPACE,
  SWA_REF_NAMESPACE,
  XMIME_NAMESPACES,
  XML_NAMESPACE,
  XSD_NAMESPACE,
} from '../xml/names.js';
import { SourceDocument } from '../xml/tree.js';
import { addressing2004, addressingFaults, addressingHeaders } from './vocabularies/addressing.js';
import { encryption, securityUtility, signature } from './vocabularies/security.js';
import * as soap from './vocabularies/soap.js';
import { linkAttributes, links, xmlAttributes } from './vocabularies/xml.js';

/** A vocabulary that contracts use without shipping it. Its text is written only when it is needed. */
interface Vocabulary {
  /** These join the contract's own definitions, so they also give types to open content. */
  readonly listed?: () => string[];
  /** Only a reference finds these, so a name such as `Fault` or `Object` never competes with the contract's. */
  readonly unlisted?: () => string[];
  readonly imports?: string;
}

const VOCABULARIES = new Map<string, Vocabulary>([
  [XML_NAMESPACE, { listed: xmlAttributes }],
  [SOAP_ENCODING_NAMESPACE, { listed: soap.encoding11, unlisted: soap.encoding11Coordinates }],
  [SOAP12_ENCODING_NAMESPACE, { unlisted: soap.encoding12 }],
  [SOAP11_NAMESPACE, { listed: soap.envelope11Attributes, unlisted: soap.envelope11 }],
  [SOAP12_NAMESPACE, { unlisted: soap.envelope12, imports: XML_NAMESPACE }],
  ...XMIME_NAMESPACES.map((namespace) => [namespace, { listed: soap.xmlMime }] as const),
  ['http://www.w3.org/2004/08/xop/include', { unlisted: soap.xop }],
  ['http://www.w3.org/1999/xlink', { listed: linkAttributes, unlisted: links, imports: XML_NAMESPACE }],
  [ADDRESSING_NAMESPACE, { listed: addressingHeaders, unlisted: addressingFaults }],
  [ADDRESSING_2004_NAMESPACE, { unlisted: addressing2004 }],
  [SIGNATURE_NAMESPACE, { unlisted: signature }],
  [ENCRYPTION_NAMESPACE, { unlisted: encryption, imports: SIGNATURE_NAMESPACE }],
  [SECURITY_UTILITY_NAMESPACE, { unlisted: securityUtility }],
  [AXIS_NAMESPACE, { listed: soap.axisTypes }],
  [SWA_REF_NAMESPACE, { listed: soap.swaRefType }],
]);

export function isWellKnown(namespace: string): boolean {
  return VOCABULARIES.has(namespace);
}

function documentOf(namespace: string, definitions: readonly string[]): SourceDocument {
  const prefixes = `xmlns:ds="${SIGNATURE_NAMESPACE}"${namespace === XML_NAMESPACE ? '' : ` xmlns:tns="${namespace}"`}`;
  const start = `<schema xmlns="${XSD_NAMESPACE}" ${prefixes} targetNamespace="${namespace}" elementFormDefault="qualified">`;
  return new SourceDocument(namespace, `${start}\n${definitions.join('\n')}\n</schema>\n`);
}

/** One part of a vocabulary, as a schema whose location is its namespace. */
export function wellKnownPart(namespace: string, part: 'listed' | 'unlisted'): SourceDocument | undefined {
  const definitions = VOCABULARIES.get(namespace)?.[part]?.();
  return definitions && documentOf(namespace, definitions);
}

const wholes = new Map<string, SourceDocument>();

/** A whole vocabulary, linked to the one that it imports, for other tools to read. */
export function wellKnownDocument(namespace: string): SourceDocument {
  const known = wholes.get(namespace);
  if (known) return known;
  const { listed, unlisted, imports } = VOCABULARIES.get(namespace) ?? {};
  const head = imports === undefined ? [] : [`<import namespace="${imports}"/>`];
  const document = documentOf(namespace, [...head, ...(listed?.() ?? []), ...(unlisted?.() ?? [])]);
  const [element] = document.root.children;
  if (imports !== undefined && element) document.link(element, 'schemaLocation', wellKnownDocument(imports));
  wholes.set(namespace, document);
  return document;
}
