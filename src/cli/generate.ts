import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type ContractSource, generateContract, generateSchemaTypes } from '../codegen/modules.js';
import { FlawFinder } from '../contract/flaws.js';
import type { Contract } from '../contract/model.js';
import { portsOf } from '../contract/ports.js';
import { GENERATED_MARK } from '../contract/stored.js';
import type { BinaryForm } from '../data/as-blobs.js';
import type { OpenContent } from '../data/open/expand.js';
import { checkSchemas } from '../schema/check.js';
import { messageOf, usageError } from '../support/errors.js';
import { isComponentPath } from '../support/locations.js';
import { storeDocuments } from '../wsdl/store.js';
import { readStored } from '../wsdl/stored.js';
import { trimDocuments } from '../wsdl/trim.js';
import { type ContractFlags, contractOptions, fetchingVerb, openContentFlag } from './flags.js';
import { loadTargets, locate } from './targets.js';
import { print, warn } from './terminal.js';

interface Flags extends ContractFlags {
  readonly openContent?: OpenContent;
  readonly binary?: BinaryForm;
  readonly out: string;
  readonly name?: string;
  readonly operations?: string[];
  readonly classes?: boolean;
  readonly integers?: 'bigint' | 'number';
}

/** `OrderService.wsdl` gives `order-service`. */
function stemOf(target: string): string {
  const name = target
    .replace(/\?.*/, '')
    .replace(/[\\/]+$/, '')
    .replace(/^.*[\\/#]/, '')
    .replace(/\.\w+$/, '');
  return (
    name
      .replace(/([a-z\d])([A-Z])/g, '$1-$2')
      .toLowerCase()
      .match(/[\p{L}\d]+/gu)
      ?.join('-') ?? 'service'
  );
}

function checkedStem(text: string): string {
  if (/^[\p{L}\d_][\p{L}\d_.-]*$/u.test(text)) return text;
  throw new InvalidArgumentError('It must be a file name without a folder.');
}

function operationNames(list: string, earlier: string[] = []): string[] {
  const names = list.split(/[\s,]+/).filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError('It must name at least one operation.');
  return [...earlier, ...names];
}

function warnOfUnusable(contract: Contract, names: readonly string[] | undefined): void {
  const finder = new FlawFinder();
  for (const operation of portsOf(contract).flatMap(({ operations }) => operations)) {
    const { error } = (names?.includes(operation.name) ?? true) ? finder.of(operation) : {};
    if (error !== undefined) contract.model.schemas.warn(`${operation.name} cannot be used: ${error}`);
  }
}

async function modulesFor(targets: readonly string[], flags: Flags): Promise<Map<string, string>> {
  const options = { ...contractOptions(flags), integers: flags.integers };
  const [first = ''] = targets;
  const stem = flags.name ?? stemOf(first);
  const { model, contract } = await loadTargets(targets, options);
  const { schemas } = model;
  if (!flags.operations) checkSchemas(schemas, (flaw) => schemas.warn(flaw.message));
  if (!contract) {
    if (flags.operations) throw usageError('--operations needs a WSDL or a component; a schema has no operations');
    if (flags.binary === 'blob') throw usageError('--binary blob needs a WSDL or a component; a document has no Blobs');
    return generateSchemaTypes(model, stem, flags.openContent);
  }
  warnOfUnusable(contract, flags.operations);
  const location = locate(first);
  const classes = flags.classes === undefined ? 'portable' : flags.classes ? 'all' : 'none';
  const whole: ContractSource = isComponentPath(location)
    ? await (await import('./store-component.js')).storeComponent(location, flags.out, options, classes)
    : { documents: storeDocuments(contract) };
  const documents = flags.operations ? await trimDocuments(whole.documents, flags.operations) : whole.documents;
  const integers = flags.integers === 'number' ? flags.integers : undefined;
  // The types come from the very documents that the module carries.
  const stored = await readStored(documents, integers === 'number');
  if (flags.operations) checkSchemas(stored.model.schemas, (flaw) => warn(flaw.message));
  const openContent = flags.openContent === 'objects' ? flags.openContent : undefined;
  const binary = flags.binary === 'blob' ? flags.binary : undefined;
  return generateContract(
    stored,
    { integers, openContent, binary, components: whole.components, classes: whole.classes, documents },
    stem,
  );
}

async function generate(targets: string[], flags: Flags): Promise<void> {
  const modules = await modulesFor(targets, flags);
  for (const name of modules.keys()) {
    const existing = await readFile(join(flags.out, name), 'utf8').catch(() => GENERATED_MARK);
    if (!existing.trimStart().startsWith(GENERATED_MARK))
      throw usageError(`${join(flags.out, name)} was not generated, and would be lost; choose another --out or --name`);
  }
  for (const [name, text] of modules) {
    const path = join(flags.out, name);
    try {
      await mkdir(flags.out, { recursive: true });
      await writeFile(path, text);
    } catch (error) {
      throw usageError(`cannot write ${path} (${messageOf(error)}); choose another --out`);
    }
    print(path);
  }
}

export function addGenerate(program: Command): void {
  fetchingVerb(program, 'generate', 'write TypeScript types, and a module that carries the contract')
    .argument('<contract...>', "a WSDL's path or URL, a component's file, or schemas")
    .requiredOption('--out <dir>', 'the folder to write into')
    .option('--name <stem>', "the files' name; by default that of the contract's file", checkedStem)
    .option(
      '--operations <names>',
      'keep only these operations, with commas between them, and the types that they need',
      operationNames,
    )
    .addOption(new Option('--integers <form>', 'how long and integer values arrive').choices(['bigint', 'number']))
    .addOption(new Option('--binary <form>', 'how binary values arrive').choices(['bytes', 'blob']))
    .option('--classes', "import a component's fault and data classes even from files that need other packages")
    .option('--no-classes', 'import none of them; only a minified server needs them')
    .addOption(openContentFlag())
    .action(generate);
}
