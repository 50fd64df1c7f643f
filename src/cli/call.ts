import type { Command } from 'commander';
import { addressingOf } from '../bindings/call-options.js';
import { SoapCaller } from '../bindings/soap/caller.js';
import { requestFor } from '../contract/caller-side.js';
import { Holder } from '../contract/holder.js';
import type { Operation, Port } from '../contract/model.js';
import { findOperations } from '../contract/ports.js';
import { signatureOf } from '../contract/signature.js';
import { SoapFault } from '../contract/soap-fault.js';
import type { DataModel } from '../data/model.js';
import type { Json } from '../data/object/json.js';
import type { OpenContent } from '../data/open/expand.js';
import { writeBody } from '../envelope/body.js';
import { faultToJson, messageToJson, withAttachments, withoutRoutineHeaders } from '../envelope/saved-messages.js';
import { dialectOf } from '../envelope/versions.js';
import { BASE64 } from '../schema/values/binary.js';
import { codeOf, usageError, ValidationError } from '../support/errors.js';
import { parseExactJson } from '../support/exact-json.js';
import { resolveReferences } from '../support/json-references.js';
import { DEFAULT_LIMITS } from '../support/limits.js';
import { type Fields, isRecord } from '../support/objects.js';
import { isError } from '../support/realm.js';
import { decodeSource } from '../support/source-text.js';
import { ChannelsByScheme } from '../transport/channels.js';
import type { Attachment, OutgoingAttachment } from '../xml/incoming-parts.js';
import { callConfig } from './config.js';
import { type CredentialFlags, securityFor, withCredentialFlags } from './credentials.js';
import { fetchingVerb, openContentFlag, PORT_FLAG } from './flags.js';
import { loadContract } from './targets.js';
import { printJson, readInput, warnOfDrift } from './terminal.js';

interface Flags extends CredentialFlags {
  readonly openContent?: OpenContent;
  readonly config?: string;
  readonly location?: string;
  readonly port?: string;
}

interface Input {
  /** By position, or by name. */
  readonly parameters: readonly unknown[] | Fields;
  readonly headers?: Fields | undefined;
  readonly attachments?: readonly OutgoingAttachment[] | undefined;
}

function attachmentsFrom(list: unknown): OutgoingAttachment[] {
  const wrong = usageError('$attachments must be an array of { id, contentType, bytes }, with the bytes in base64');
  if (!Array.isArray(list)) throw wrong;
  return list.map((item) => {
    const bytes = isRecord(item) ? BASE64.accept(item['bytes']) : undefined;
    if (!bytes) throw wrong;
    return { ...item, bytes };
  });
}

async function readJson(json: string): Promise<Input> {
  const file = json === '-' ? json : json.startsWith('@') ? json.slice(1) : undefined;
  const given = parseExactJson(file === undefined ? json : decodeSource(await readInput(file), file, 'JSON'));
  resolveReferences(given);
  if (Array.isArray(given)) return { parameters: given };
  if (!isRecord(given)) throw usageError('the JSON must be an object of the parameters by name, or an array of them');
  const { $headers: headers, $attachments: attached, ...parameters } = given;
  if (headers !== undefined && !isRecord(headers))
    throw usageError('$headers must be an object of SOAP headers by name');
  return { parameters, headers, attachments: attached === undefined ? undefined : attachmentsFrom(attached) };
}

/** The value of the request's element. One that is no object stands under `value`, as `sample --json` prints it. */
function requestOf(operation: Operation, { parameters }: Input, model: DataModel): unknown {
  if (!isRecord(parameters)) return requestFor(operation, signatureOf(operation, model), parameters);
  return model.typePlan(operation.input.element.type).kind === 'complex' ? parameters : parameters['value'];
}

/** The first overload that the input fits, whose response is also the one to print. */
function chooseOverload(
  overloads: readonly [Operation, ...Operation[]],
  input: Input,
  port: Port,
  model: DataModel,
): Operation {
  const fits = (operation: Operation): boolean => {
    try {
      const settings = { model, validate: true, limits: DEFAULT_LIMITS };
      writeBody(dialectOf(port.soapVersion), operation, operation.input, requestOf(operation, input, model), settings);
      return true;
    } catch (error) {
      if (error instanceof ValidationError) return false;
      throw error;
    }
  };
  return (overloads.length > 1 && overloads.find(fits)) || overloads[0];
}

async function call(wsdl: string, name: string, json: string | undefined, flags: Flags): Promise<void> {
  const input = await readJson(json ?? '{}');
  const options = await callConfig(flags);
  const channels = new ChannelsByScheme();
  const contract = await loadContract(wsdl, options, channels.http);
  const { model } = contract;
  const { port, operations } = findOperations(contract, name, flags.port);
  const operation = chooseOverload(operations, input, port, model);
  const responseHeaders = new Holder<Fields | undefined>(undefined);
  const shownHeaders = (): Fields =>
    withoutRoutineHeaders(responseHeaders.value ?? {}, operation.output, model, addressingOf(port, operation, options));
  const responseAttachments = new Holder<Attachment[]>([]);
  const print = (json: Json, value: unknown): void =>
    printJson(withAttachments(json, responseAttachments.value, value, responseHeaders.value));
  try {
    const response = await new SoapCaller(contract, port, channels).call(
      [operation],
      [requestOf(operation, input, model)],
      {
        ...options,
        location: flags.location ?? options.location,
        security: await securityFor(flags, port, operation, options.security),
        headers: { ...options.headers, ...input.headers },
        responseHeaders,
        attachments: input.attachments ?? options.attachments,
        responseAttachments,
        openContent: flags.openContent ?? options.openContent,
        parameterStyle: 'bare',
        onDrift: (drift) => {
          warnOfDrift(drift);
          options.onDrift?.(drift);
        },
      },
    );
    if (operation.output)
      print(messageToJson(response === undefined ? {} : response, shownHeaders(), operation.output, model), response);
  } catch (error) {
    if (error instanceof SoapFault) print(faultToJson(error, shownHeaders(), model), error.detail);
    if (isError(error) && codeOf(error) === 'POLICY_UNMET' && !options.security)
      error.message +=
        '\ncastile call follows the policy with credentials from flags, such as --username, --pfx and --allow; see --help';
    throw error;
  }
}

export function addCall(program: Command): void {
  withCredentialFlags(fetchingVerb(program, 'call', 'call an operation, and print its response as JSON'))
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .argument('<operation>')
    .argument('[json]', 'the parameters by name or by position; @FILE reads a file, and - standard input')
    .option('--location <url>', "the address to call, in place of the WSDL's")
    .option('--config <file>', 'a module that exports call options, such as security')
    .option(...PORT_FLAG)
    .addOption(openContentFlag())
    .action(call);
}
