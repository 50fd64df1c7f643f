import type { Command } from 'commander';
import type { CallOptions } from '../bindings/proxy.js';
import { SoapClient } from '../bindings/soap/client.js';
import { faultToJson, messageToJson } from '../bindings/soap/saved-messages.js';
import { requestFor } from '../contract/caller-side.js';
import { Holder } from '../contract/holder.js';
import { findOperations } from '../contract/ports.js';
import { signatureOf } from '../contract/signature.js';
import { SoapFault } from '../contract/soap-fault.js';
import { usageError } from '../support/errors.js';
import { parseExactJson } from '../support/exact-json.js';
import { type Fields, isRecord } from '../support/objects.js';
import { decodeSource } from '../support/source-text.js';
import { HttpClient } from '../transport/client.js';
import { type ContractFlags, contractOptions, contractVerb, PORT_FLAG, wholeNumber } from './flags.js';
import { loadContract } from './targets.js';
import { printJson, readInput } from './terminal.js';

interface Flags extends ContractFlags {
  readonly location?: string;
  readonly port?: string;
  readonly timeout?: number;
}

async function readArguments(json: string): Promise<unknown> {
  const file = json === '-' ? json : json.startsWith('@') ? json.slice(1) : undefined;
  return parseExactJson(file === undefined ? json : decodeSource(await readInput(file), file));
}

async function call(wsdl: string, name: string, json: string | undefined, flags: Flags): Promise<void> {
  const given = json === undefined ? {} : await readArguments(json);
  if (!Array.isArray(given) && !isRecord(given))
    throw usageError('the JSON must be an object of the parameters by name, or an array of them');
  const options = { ...contractOptions(flags), timeout: flags.timeout };
  const http = new HttpClient();
  const contract = await loadContract(wsdl, options, http);
  const { model } = contract;
  const { port, operations } = findOperations(contract, name, flags.port);
  const [operation] = operations;

  const { $headers: headers, ...fields } = Array.isArray(given) ? { $headers: undefined } : given;
  if (headers !== undefined && !isRecord(headers))
    throw usageError('$headers must be an object of SOAP headers by name');
  const byName = model.typePlan(operation.input.element.type).kind === 'complex' ? fields : (fields as Fields)['value'];
  const request = Array.isArray(given) ? requestFor(operation, signatureOf(operation, model), given) : byName;
  const responseHeaders = new Holder<Fields | undefined>(undefined);
  const settings: CallOptions = {
    ...options,
    location: flags.location,
    headers,
    responseHeaders,
    parameterStyle: 'bare',
  };
  try {
    const response = await new SoapClient(contract, port, http).call(operations, [request], settings);
    if (operation.output)
      printJson(messageToJson(response ?? {}, responseHeaders.value ?? {}, operation.output, model));
  } catch (error) {
    if (error instanceof SoapFault) printJson(faultToJson(error, responseHeaders.value ?? {}, model));
    throw error;
  }
}

export function addCall(program: Command): void {
  contractVerb(program, 'call', 'call an operation, and print its response as JSON')
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .argument('<operation>')
    .argument('[json]', 'the parameters by name or by position; @FILE reads a file, and - standard input')
    .option('--location <url>', "the address to call, in place of the WSDL's")
    .option('--timeout <ms>', 'the time for the whole call', wholeNumber(1, 2 ** 31 - 1))
    .option(...PORT_FLAG)
    .action(call);
}
