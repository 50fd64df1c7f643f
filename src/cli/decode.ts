import type { Command } from 'commander';
import type { Contract } from '../contract/model.js';
import { loadDocument } from '../data/document/load.js';
import type { Json } from '../data/object/json.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import { startsWithEnvelope } from '../envelope/envelope.js';
import { repairMessage } from '../envelope/repair.js';
import { type DecodeOptions, decodeEnvelope } from '../envelope/saved-messages.js';
import { withoutStrayText } from '../envelope/stray-text.js';
import { SOAP11 } from '../envelope/versions.js';
import { asBuffer } from '../schema/values/binary.js';
import { isMalformed, usageError, ValidationError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { type ContentType, parseContentType } from '../transport/message.js';
import { parseSavedMultipart } from '../transport/mime/multipart.js';
import { decodeXml } from '../xml/encoding.js';
import { SOAP11_NAMESPACE, SOAP12_NAMESPACE } from '../xml/names.js';
import { XmlReader } from '../xml/reader.js';
import { isMislabelledUtf8 } from '../xml/repair/charset.js';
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

/** Decodes the bytes of an envelope, and repairs them as a proxy would if they are malformed or mislabelled. */
function decodeRepaired(
  contract: Contract,
  body: Buffer,
  type: ContentType,
  options: DecodeOptions,
  asItIs: () => Json,
): Json {
  const repairOr = (otherwise: () => Json): Json => {
    const repaired = repairMessage(body, type, { model: contract.model, dialect: SOAP11, limits: options.limits });
    if (!repaired) return otherwise();
    for (const drift of repaired.drifts) warnOfDrift(drift);
    return decodeEnvelope(contract, repaired.message.text, { ...options, isRepaired: true });
  };
  if (isMislabelledUtf8(body, type.parameters.get('charset'))) return repairOr(asItIs);
  try {
    return asItIs();
  } catch (error) {
    if (!isMalformed(error)) throw error;
    return repairOr(() => {
      throw error;
    });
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
    const body = asBuffer(multipart?.root ?? bytes);
    const type = multipart?.rootType ?? parseContentType();
    const settings = {
      operation,
      port,
      response,
      strict,
      limits,
      openContent,
      parts: multipart?.parts,
      onDrift: warnOfDrift,
    };
    const asItIs = (): Json => {
      const whole = decodeXml(body, type.parameters.get('charset'));
      const text = strict ? whole : withoutStrayText(whole);
      if (text !== whole) warn('the text around the envelope is ignored');
      if (isEnvelope(text, limits)) {
        if (contract) return decodeEnvelope(contract, text, settings);
        throw usageError(`${file} is a SOAP envelope, and ${target} has no operations to read it by; give a WSDL`);
      }
      const root = loadDocument(model, text, { validate: strict, limits, onDrift: warnOfDrift }).getRootDataObject();
      if (openContent === 'objects') expandOpenContent([root], limits);
      return root.toJSON();
    };
    json = contract && !strict ? decodeRepaired(contract, body, type, settings, asItIs) : asItIs();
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
