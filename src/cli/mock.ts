import { resolve } from 'node:path';
import type { Command } from 'commander';
import { ComponentFiles } from '../components/component-files.js';
import { Mock, type MockSettings } from '../mock/mock.js';
import { readOverrides } from '../mock/overrides.js';
import { placeOfComponent, placesOfContract } from '../mock/places.js';
import { isComponentPath } from '../support/locations.js';
import { fetchingVerb } from './flags.js';
import { runServer, type ServerFlags, withServerFlags } from './server.js';
import { loadContract, locate } from './targets.js';

interface Flags extends ServerFlags {
  readonly seed?: string;
  readonly overrides?: string;
}

async function mockOf(target: string, settings: MockSettings): Promise<Mock> {
  if (isComponentPath(target)) {
    const definition = await new ComponentFiles(settings).one(locate(target));
    return new Mock(definition.contract, [placeOfComponent(definition)], settings);
  }
  const contract = await loadContract(target, settings);
  return new Mock(contract, placesOfContract(contract), settings);
}

export function addMock(program: Command): void {
  withServerFlags(fetchingVerb(program, 'mock', 'serve a contract with made-up replies'))
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .option('--seed <text>', 'gives other replies, which are again the same each time')
    .option('--overrides <file>', 'JSON, or a module, that sets replies, faults and delays by operation')
    .action((target: string, flags: Flags) =>
      runServer(flags, async (options) => {
        const mock = await mockOf(target, { ...options, seed: flags.seed });
        const file = flags.overrides === undefined ? undefined : resolve(flags.overrides);
        if (file !== undefined) mock.override(await readOverrides(file), file);
        return mock.deploy();
      }),
    );
}
