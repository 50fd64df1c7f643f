import type { Command } from 'commander';
import type { Contract } from '../contract/model.js';
import { type Change, diffContracts, type Place } from '../diff/compare.js';
import { codeOf } from '../support/errors.js';
import { listOf, plural } from '../support/wording.js';
import { type ContractFlags, contractOptions, fetchingVerb } from './flags.js';
import { loadService } from './targets.js';
import { print, printable, printJson, warn } from './terminal.js';

interface Flags extends ContractFlags {
  readonly json?: boolean;
  readonly strict?: boolean;
}

const BREAKING = 1;
const FAILURE = 2;
const MOST_PATHS = 3;
const INDENT = ' '.repeat('breaking  '.length);

/** Names the ports only where the change is not in all that have the operation. */
function placeInWords({ operation, direction, path, ports }: Place, contracts: readonly Contract[]): string {
  if (operation === undefined) return listOf(ports, 'and') || 'the component';
  const offering = ({ services }: Contract): number =>
    services
      .flatMap((service) => service.ports)
      .filter((port) => port.operations.some(({ name }) => name === operation)).length;
  const isEverywhere = contracts.every((contract) => offering(contract) <= ports.length);
  return [operation, direction, path, !isEverywhere && `(at ${listOf(ports, 'and')})`].filter(Boolean).join(' ');
}

function changeLines(change: Change, contracts: readonly Contract[]): string[] {
  const { breaking, message, alsoAt } = change;
  const rest = alsoAt.slice(MOST_PATHS);
  const names = [...new Set(rest.flatMap(({ operation }) => operation ?? []))];
  return [
    `${(breaking ? 'breaking' : 'safe').padEnd(INDENT.length)}${placeInWords(change, contracts)}: ${message}`,
    ...alsoAt.slice(0, MOST_PATHS).map((place) => `${INDENT}also ${placeInWords(place, contracts)}`),
    ...(rest.length > 0 ? [`${INDENT}also in ${listOf(names, 'and')}`] : []),
  ];
}

function asText(changes: readonly Change[], contracts: readonly Contract[]): string {
  const breaking = changes.filter((change) => change.breaking).length;
  const summary = `${plural(breaking, 'breaking change')}, ${changes.length - breaking} safe`;
  return printable([...changes.flatMap((change) => changeLines(change, contracts)), '', summary].join('\n'));
}

async function diff(before: string, after: string, flags: Flags): Promise<void> {
  // An exit before the comparison has ended must not have the status of a verdict.
  process.exitCode = FAILURE;
  process.stdout.prependListener('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : FAILURE));
  const options = contractOptions(flags);
  const offers = [await loadService(before, options), await loadService(after, options)] as const;
  const unread = new Set<string>();
  const changes = diffContracts(...offers, { strict: flags.strict, onUnread: ({ message }) => unread.add(message) });
  for (const message of unread) warn(`a part of the old contract cannot be read, and was not compared: ${message}`);
  const breaking = changes.some((change) => change.breaking);
  if (flags.json) printJson({ breaking, changes });
  else if (changes.length > 0) print(asText(changes, [offers[0].contract, offers[1].contract]));
  else process.stderr.write(unread.size > 0 ? 'no change in what could be read\n' : 'no change\n');
  process.exitCode = breaking ? BREAKING : 0;
}

export function addDiff(program: Command): void {
  fetchingVerb(program, 'diff', 'list the changes between two contracts, as breaking or safe for existing callers')
    .argument('<old>', "a WSDL's path or URL, or a component's file")
    .argument('<new>', 'the same for the new contract')
    .option('--strict', 'count any addition to a reply as breaking, for callers that validate replies')
    .option('--json', 'print JSON, with every operation that a change shows in')
    .addHelpText('after', '\nExits with 1 on a breaking change, 0 on none, and 2 on an error.')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : FAILURE))
    .action(diff);
}
