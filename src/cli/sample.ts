import type { Command } from 'commander';
import { findOperations } from '../contract/ports.js';
import { sampleMessage } from '../envelope/saved-messages.js';
import { type ContractFlags, contractOptions, fetchingVerb, PORT_FLAG } from './flags.js';
import { loadContract } from './targets.js';
import { print, printJson, warn } from './terminal.js';

interface Flags extends ContractFlags {
  readonly response?: boolean;
  readonly json?: boolean;
  readonly port?: string;
}

async function sample(wsdl: string, name: string, flags: Flags): Promise<void> {
  const contract = await loadContract(wsdl, contractOptions(flags));
  const { port, operations } = findOperations(contract, name, flags.port);
  const [operation] = operations;
  const message = flags.response ? operation.output : operation.input;
  if (!message) return;
  const { xml, json, attachments } = sampleMessage(contract, port, operation, message);
  if (flags.json) printJson(json);
  else {
    print(xml);
    for (const { id, contentType } of attachments)
      warn(`the envelope goes with a MIME part <${id}> of the type ${contentType}`);
  }
}

export function addSample(program: Command): void {
  fetchingVerb(program, 'sample', "print a valid example of an operation's request or response")
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .argument('<operation>')
    .option('--response', 'the response; nothing for a one-way operation')
    .option('--json', 'as the JSON that `call` takes, instead of an envelope')
    .option(...PORT_FLAG)
    .action(sample);
}
