// Compiles src/ into build/ and bundles that into dist/, after installing the dependencies if they are missing or
// older than the lock file.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function run(command, ...args) {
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
for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
run(process.execPath, 'node_modules/typescript/bin/tsc');
await import('./bundle-explorer.mjs');
await import('./bundle.mjs');
