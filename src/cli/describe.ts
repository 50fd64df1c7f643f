import type { Command } from 'commander';
import { type ContractDescription, describeContract, type OperationDescription } from '../codegen/describe.js';
import { inWords, type Requirement } from '../contract/policy.js';
import { listOf } from '../support/wording.js';
import { type ContractFlags, contractOptions, fetchingVerb } from './flags.js';
import { loadContract } from './targets.js';
import { print, printable, printJson } from './terminal.js';

const requiring = (requires: readonly Requirement[]): string => `requires ${listOf(requires.map(inWords), 'and')}`;

function operationLines(operation: OperationDescription): string[] {
  const { name, signature, oneWay, input, faults = [], requires, error, warnings = [] } = operation;
  const notes = [
    oneWay && 'one-way',
    input && input.headers.length > 0 && `headers: ${input.headers.join(', ')}`,
    faults.length > 0 && `faults: ${faults.map((fault) => fault.name).join(', ')}`,
    requires && requiring(requires),
  ].filter(Boolean);
  return [
    `    ${signature ?? `${name} cannot be used: ${error}`}`,
    ...(notes.length > 0 ? [`      ${notes.join('; ')}`] : []),
    ...warnings.map((warning) => `      partly broken: ${warning}`),
  ];
}

function asText({ services }: ContractDescription): string {
  const listed = new Map<string, string>();
  const lines = services.flatMap((service) => [
    service.name,
    ...service.ports.flatMap(({ name, soapVersion, address, requires, addressingVersion, operations }) => {
      const styles = [...new Set(operations.flatMap(({ style, input }) => (input ? `${style}/${input.use}` : [])))];
      const heading = `  ${name} (${[`SOAP ${soapVersion}`, ...styles].join(', ')})${address === undefined ? '' : ` at ${address}`}`;
      const body = operations.flatMap(operationLines).join('\n');
      if (body === '') return [heading];
      const twin = listed.get(body);
      listed.set(body, twin ?? name);
      return [
        heading,
        ...(requires ? [`    ${requiring(requires)}`] : []),
        ...(addressingVersion ? [`    asks for WS-Addressing ${addressingVersion}`] : []),
        twin === undefined ? body : `    the same operations as ${twin}`,
      ];
    }),
  ]);
  return printable(lines.join('\n'));
}

export function addDescribe(program: Command): void {
  fetchingVerb(program, 'describe', "list a contract's services, ports and operations, with their signatures")
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .option('--json', 'print JSON, with more detail')
    .action(async (wsdl: string, flags: ContractFlags & { readonly json?: boolean }) => {
      const description = describeContract(await loadContract(wsdl, contractOptions(flags)));
      if (flags.json) printJson(description);
      else print(asText(description));
    });
}
