import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { ComponentFiles } from '../runtime/component-files.js';
import { matchMethods } from '../runtime/match-methods.js';
import { usageError } from '../support/errors.js';
import { Publication } from '../wsdl/publication.js';
import { type ContractFlags, contractOptions, contractVerb } from './flags.js';
import { print } from './terminal.js';

interface Flags extends ContractFlags {
  readonly out?: string;
  readonly location?: string;
}

async function writeWsdl(file: string, flags: Flags): Promise<void> {
  const definition = await new ComponentFiles(contractOptions(flags)).one(file);
  const { contract, className, bindings } = definition;
  const publication = new Publication(contract, matchMethods(definition).port);
  const path = bindings.find(({ kind }) => kind === 'soap')?.path ?? `/${className}`;
  const fallback = contract.origin.kind === 'generated' ? `http://127.0.0.1:8080${encodeURI(path)}` : undefined;
  const addresses = { service: flags.location ?? definition.location ?? fallback, linkTo: (name: string) => name };
  const { out } = flags;
  if (out === undefined) {
    print(publication.render(publication.entryName, addresses) ?? '');
    return;
  }
  const sources = new Set(publication.sources);
  const clash = publication.fileNames.map((name) => resolve(out, name)).find((target) => sources.has(target));
  if (clash) throw usageError(`--out would overwrite ${clash}, which the contract is read from; choose another folder`);
  await mkdir(out, { recursive: true });
  for (const name of publication.fileNames) {
    await writeFile(join(out, name), publication.render(name, addresses) ?? '');
    print(join(out, name));
  }
}

export function addWsdl(program: Command): void {
  contractVerb(program, 'wsdl', "print a component's WSDL, or write it with its schemas")
    .argument('<file>', "the component's file")
    .option('--out <dir>', 'write the WSDL and its schemas into this folder')
    .option('--location <url>', 'the address to advertise')
    .action(writeWsdl);
}
