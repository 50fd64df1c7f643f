import { callingFolder } from '../support/locations.js';
import type { DomainConfig, RunningDomain } from './domain-types.js';

/** Starts a composite, or the composites of a contribution's folder. A relative path starts from the calling file. */
export async function startDomain(fileOrFolder: string | URL, config: DomainConfig = {}): Promise<RunningDomain> {
  const folder = callingFolder(startDomain);
  const { runDomain } = await import('./run-domain.js');
  return runDomain(fileOrFolder, config, folder);
}
