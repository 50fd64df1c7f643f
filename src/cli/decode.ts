import type { Command } from 'commander';
import type { Contract } from '../contract/model.js';
import { loadDocument } from '../data/document/load.js';
import type { Json } from '../data/object/json.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import { startsWithEnvelope } from '../envelope/envelope.js';
import { repairEnvelope } from '../envelope/repair.js';
import { type DecodeOptions, decodeEnvelope } from '../envelope/saved-messages.js';
import { withoutStrayText } from '../envelope/stray-text.js';
import { SOAP11 } from '../envelope/versions.js';
import { asBuffer } from '../schema/values/binary.js';
import { isMalformed, usageError, ValidationError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { parseSavedMultipart } from '../transport/mime/multipart.js';
import { decodeXml } from '../xml/encoding.js';
import { SOAP11_NAMESPACE, SOAP12_NAMESPACE } from '../xml/names.js';
import { XmlReader } from '../xml/reader.js';
import { type ContractFlags, contractOptions, fetchingVerb, openContentFlag, PORT_FLAG } from './flags.js';
import { loadTargets } from './targets.js';
import { printJson, readInput, warn, warnOfDrift } from './terminal.js';

interface Flags extends ContractFlags {
  readonly openContent?: OpenContent;
  readonly operation?: string;
  readonly port?: string;
  readonly response?: boolean;
  readonly strict?: boolean;
}

function isEnvelope(text: string, limits: Limits): boolean {
  try {
    const reader = new XmlReader(text, { allowDoctype: true, limits });
    reader.readRoot();
    return reader.is(SOAP11_NAMESPACE, 'Envelope') || reader.is(SOAP12_NAMESPACE, 'Envelope');
  } catch (error) {
    if (isMalformed(error) && startsWithEnvelope(text)) return true;
    throw error;
  }
}

/** Decodes an envelope, and repairs it as a proxy would if it is malformed. */
function decodeRepaired(contract: Contract, text: string, options: DecodeOptions): Json {
  try {
    return decodeEnvelope(contract, text, options);
  } catch (error) {
    if (options.strict || !isMalformed(error)) throw error;
    const repaired = repairEnvelope(text, { model: contract.model, dialect: SOAP11, limits: options.limits });
    if (repaired.drifts.length === 0) throw error;
    for (const drift of repaired.drifts) warnOfDrift(drift);
    return decodeEnvelope(contract, repaired.text, { ...options, isRepaired: true });
  }
}

async function decode(target: string, file: string, flags: Flags): Promise<void> {
  const options = contractOptions(flags);
  const { limits } = options;
  const { model, contract } = await loadTargets([target], options);
  const { operation, port, response, openContent, strict = false } = flags;
  const bytes = await readInput(file);
  let json: Json;
  try {
    const multipart = parseSavedMultipart(asBuffer(bytes), limits);
    const whole = decodeXml(multipart?.root ?? bytes, multipart?.rootType.parameters.get('charset'));
    const text = strict ? whole : withoutStrayText(whole);
    if (text !== whole) warn('the text around the envelope is ignored');
    if (!isEnvelope(text, limits)) {
      const root = loadDocument(model, text, { validate: strict, limits, onDrift: warnOfDrift }).getRootDataObject();
      if (openContent === 'objects') expandOpenContent([root], limits);
      json = root.toJSON();
    } else if (contract)
      json = decodeRepaired(contract, text, {
        operation,
        port,
        response,
        strict,
        limits,
        openContent,
        parts: multipart?.parts,
        onDrift: warnOfDrift,
      });
    else throw usageError(`${file} is a SOAP envelope, and ${target} has no operations to read it by; give a WSDL`);
  } catch (error) {
    throw error instanceof ValidationError && file !== '-' ? error.at({ file }) : error;
  }
  printJson(json);
}

export function addDecode(program: Command): void {
  fetchingVerb(program, 'decode', 'print a saved request, response, fault or document as JSON')
    .argument('<contract>', "a WSDL's or a schema's path or URL, or a component's file")
    .argument('<file>', 'the XML, or - for standard input')
    .option('--operation <name>', 'the operation, where the message alone does not tell')
    .option('--response', 'it is a response, though it may look like a request')
    .option('--strict', 'validate it in full, instead of reading it leniently')
    .option(...PORT_FLAG)
    .addOption(openContentFlag())
    .action(decode);
}
