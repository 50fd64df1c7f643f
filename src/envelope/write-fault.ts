import type { Operation } from '../contract/model.js';
import type { SoapFault } from '../contract/soap-fault.js';
import type { CodecSettings } from '../data/codec-settings.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { declareElement } from '../schema/model.js';
import { ValidationError } from '../support/errors.js';
import { quote, suggest } from '../support/wording.js';
import { escapeText, namespaceDeclaration, replaceForbiddenCharacters } from '../xml/escape.js';
import { isNcName, parseName, type XmlName } from '../xml/names.js';
import { writePart } from './codec.js';
import { type Dialect, SOAP11, SOAP12 } from './versions.js';

const prose = (text: string): string => escapeText(replaceForbiddenCharacters(String(text)));

/** A standard code is also known with a prefix or an envelope's namespace, as other toolkits have it written. */
function withoutEnvelopeNamespace(code: string): string {
  const { namespace, name } = parseName(code);
  const isOurs = namespace === '' || namespace === SOAP11.namespace || namespace === SOAP12.namespace;
  return isOurs ? name.replace(/^[\w.-]+:/, '') : code;
}

/** The standard code that `code` is, as `dialect` spells it, and what refines it after a dot. */
function standardCode(code: string, dialect: Dialect): { head: string; refinement: string } | undefined {
  const [head = '', ...rest] = withoutEnvelopeNamespace(code).split('.');
  const refinement = rest.join('.');
  const blamesCaller =
    head === SOAP11.callerCode ||
    head === SOAP12.callerCode ||
    (head === 'DataEncodingUnknown' && dialect.version === '1.1');
  if (blamesCaller) return { head: dialect.callerCode, refinement };
  if (head === SOAP11.serviceCode || head === SOAP12.serviceCode) return { head: dialect.serviceCode, refinement };
  return ['MustUnderstand', 'VersionMismatch', 'DataEncodingUnknown'].includes(head) ? { head, refinement } : undefined;
}

/** SOAP 1.1's fault has children in no namespace, which a default namespace on the envelope would capture. */
const unqualified = ({ tagPrefix, version }: Dialect): string =>
  tagPrefix === '' && version === '1.1' ? ' xmlns=""' : '';

function codeElement(tag: string, code: string, dialect: Dialect): string {
  const { namespace, name } = parseName(code);
  if (!isNcName(name))
    throw new ValidationError({
      path: 'Fault',
      expected: 'a code such as Client or {namespace}name',
      actual: quote(code),
    });
  if (namespace === '' || namespace === dialect.namespace)
    return `<${tag}${unqualified(dialect)}>${namespace && `${dialect.prefix}:`}${name}</${tag}>`;
  return `<${tag}${unqualified(dialect)}${namespaceDeclaration('code', replaceForbiddenCharacters(namespace))}>code:${name}</${tag}>`;
}

function writeDetail(
  dialect: Dialect,
  fault: SoapFault,
  operation: Operation | undefined,
  settings: CodecSettings,
): string {
  const name: XmlName =
    dialect.version === '1.1' ? { namespace: '', name: 'detail' } : { namespace: dialect.namespace, name: 'Detail' };
  const { faultName, detail } = fault;
  if (faultName === undefined) {
    if (detail === undefined) return '';
    const content = typeof detail === 'string' ? { $text: [detail] } : detail;
    return writePart(dialect, { element: declareElement(name, () => ANY_TYPE), encoded: false }, content, settings);
  }
  const faults = operation?.faults ?? [];
  const declared = faults.find((candidate) => candidate.name === faultName);
  if (!declared) {
    const names = faults.map((other) => other.name);
    const reason = `the operation declares no fault ${quote(faultName)}${suggest(faultName, names)}`;
    throw new ValidationError({ path: 'Fault', expected: 'a declared fault', actual: quote(faultName), reason });
  }
  const tag = dialect.version === '1.1' ? name.name : dialect.tagPrefix + name.name;
  return `<${tag}${unqualified(dialect)}>${writePart(dialect, declared, detail === undefined ? {} : detail, settings)}</${tag}>`;
}

function writeFault11(dialect: Dialect, fault: SoapFault, detail: string): string {
  const { tagPrefix: env } = dialect;
  const standard = standardCode(fault.code, SOAP11);
  const code = standard
    ? `{${SOAP11.namespace}}${standard.head}${standard.refinement && `.${standard.refinement}`}`
    : fault.code;
  const actor =
    fault.actor === undefined ? '' : `<faultactor${unqualified(dialect)}>${prose(fault.actor)}</faultactor>`;
  return `<${env}Fault>${codeElement('faultcode', code, dialect)}<faultstring${unqualified(dialect)}>${prose(fault.reason)}</faultstring>${actor}${detail}</${env}Fault>`;
}

function writeFault12(dialect: Dialect, fault: SoapFault, detail: string): string {
  // SOAP 1.2 allows only its own five codes at the top, so anything else becomes a subcode.
  const { tagPrefix: env } = dialect;
  const standard = standardCode(fault.code, SOAP12);
  const refinement = standard?.refinement ?? fault.code;
  const subcodes = [refinement, ...fault.subcodes]
    .filter(Boolean)
    .reduceRight(
      (inner, code) => `<${env}Subcode>${codeElement(`${env}Value`, code, dialect)}${inner}</${env}Subcode>`,
      '',
    );
  return (
    `<${env}Fault><${env}Code><${env}Value>${dialect.prefix}:${standard?.head ?? SOAP12.serviceCode}</${env}Value>${subcodes}</${env}Code>` +
    `<${env}Reason><${env}Text xml:lang="en">${prose(fault.reason)}</${env}Text></${env}Reason>` +
    `${fault.actor === undefined ? '' : `<${env}Role>${prose(fault.actor)}</${env}Role>`}${detail}</${env}Fault>`
  );
}

/** The content of a fault's Body. Throws a `ValidationError` where its code or its detail is wrong. */
export function writeFault(
  dialect: Dialect,
  fault: SoapFault,
  operation: Operation | undefined,
  settings: CodecSettings,
): string {
  return (dialect.version === '1.1' ? writeFault11 : writeFault12)(
    dialect,
    fault,
    writeDetail(dialect, fault, operation, settings),
  );
}

export function faultStatus(dialect: Dialect, fault: SoapFault): number {
  return dialect.version === '1.2' && standardCode(fault.code, dialect)?.head === dialect.callerCode ? 400 : 500;
}

/** SOAP 1.2's header that names a mandatory header which was not understood. Like every header, it stands alone. */
export function notUnderstoodHeader({ namespace, name }: XmlName, { prefix }: Dialect): string {
  const own = prefix === 'h' ? 'h_' : 'h';
  const qname = namespace === '' ? `qname="${name}"` : `qname="${own}:${name}"${namespaceDeclaration(own, namespace)}`;
  return `<${prefix}:NotUnderstood ${qname} xmlns:${prefix}="${SOAP12.namespace}"/>`;
}

/** The header that lists the envelope versions we take. */
export const UPGRADE_HEADER = `<up:Upgrade xmlns:up="${SOAP12.namespace}">${[SOAP12, SOAP11]
  .map(({ namespace }) => `<up:SupportedEnvelope qname="v:Envelope" xmlns:v="${namespace}"/>`)
  .join('')}</up:Upgrade>`;
