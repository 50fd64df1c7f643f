import { existsSync, realpathSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { ComponentFiles } from '../components/component-files.js';
import { matchMethods } from '../components/match-methods.js';
import { defaultAddress } from '../contract/component.js';
import { usageError } from '../support/errors.js';
import { isRemote } from '../support/locations.js';
import { maskAddress } from '../support/url-secrets.js';
import { listOf, quote } from '../support/wording.js';
import { Publication } from '../wsdl/publication.js';
import { type ContractFlags, contractOptions, contractVerb } from './flags.js';
import { print, warn } from './terminal.js';

interface Flags extends ContractFlags {
  readonly out?: string;
  readonly location?: string;
}

const realPathOf = (path: string): string => (existsSync(path) ? realpathSync.native(path) : path);

async function writeWsdl(file: string, flags: Flags): Promise<void> {
  if (flags.location !== undefined && !(isRemote(flags.location) && URL.canParse(flags.location)))
    throw usageError(`--location needs an http or https URL, not ${quote(maskAddress(flags.location))}`);
  const definition = await new ComponentFiles(contractOptions(flags)).one(file);
  const { contract } = definition;
  const publication = new Publication(contract, matchMethods(definition).port);
  const fallback = contract.origin.kind === 'generated' ? defaultAddress(definition) : undefined;
  const addresses = { service: flags.location ?? definition.location ?? fallback, linkTo: (name: string) => name };
  const { out } = flags;
  if (out === undefined) {
    print(publication.render(publication.entryName, addresses) ?? '');
    const others = publication.fileNames.filter((name) => name !== publication.entryName);
    if (others.length > 0) warn(`this WSDL refers to ${listOf(others, 'and')}; --out DIR writes all of them`);
    return;
  }
  const sources = new Set(publication.sources.map(realPathOf));
  const clash = publication.fileNames
    .map((name) => resolve(out, name))
    .find((target) => sources.has(realPathOf(target)));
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
