// Installs the dependencies if they are missing or older than the lock file, so that a fresh clone needs no step before.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

export function run(command, ...args) {
  // Standard output stays clean: `npm pack --json` prints its result there.
  const { status } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32' && command === 'npm',
  });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = existsSync('package-lock.json') ? readJson('package-lock.json').packages : {};
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const folder = `node_modules/${name}`;
    if (!existsSync(`${folder}/package.json`)) return false;
    const { version } = readJson(`${folder}/package.json`);
    return version === (locked[folder]?.version ?? version);
  });
}

if (!isInstalled()) run('npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
