import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { run, startCastile } from '../../helpers/command.js';
import { ROOT } from '../../helpers/files.js';

export const VERSIONS = ['1.1', '1.2'] as const;

export const JARS = [
  'jaxws-rt',
  'jaxws-api',
  'jws-api',
  'jaxb-api',
  'jaxb-runtime',
  'geronimo-annotation-1.3-spec',
].map((name) => `/usr/share/java/${name}.jar`);

export const interopPath = (name: string) => join(ROOT, 'test/interop', name);

/** A suite that needs a peer, which is there if each of the commands succeeds. Without it: a skip, or in CI a failure. */
export function describePeer(name: string, packages: string, commands: string[][], suite: () => void) {
  if (commands.every(([program, ...args]) => spawnSync(program, args).status === 0)) return describe(name, suite);
  const lack = `${name} is not installed (on Debian: ${packages})`;
  it(name, ({ skip }) => {
    if (process.env.CI) throw new Error(lack);
    console.warn(`skipped: ${lack}`);
    skip(lack);
  });
}

/** What a program prints. It must succeed. */
export async function outputOf(program: string, args: string[], options = {}) {
  const { code, stdout, stderr } = await run(program, args, options);
  if (code !== 0) throw new Error(`${program} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs `castile serve` on all the services, and gives its base URL. */
export const serveCastile = async () => (await startCastile(['serve', interopPath('services')])).base;
