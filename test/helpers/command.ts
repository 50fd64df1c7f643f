import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, inject } from 'vitest';
import { ROOT } from './files.js';

export const CLI = join(ROOT, 'dist/cli/main.js');

/** `npm test` runs on the source alone, so a process that it started could meet an old build, or none. */
function requireBuild() {
  if (!inject('isBuilt')) throw new Error("this test starts a process; give it { tags: 'process' }");
}

/** Runs a program to its end, and never rejects for its exit code. */
export function run(program: string, args: string[], options = {}) {
  requireBuild();
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve, reject) => {
    execFile(program, args, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) =>
      error && typeof error.code !== 'number'
        ? reject(error)
        : resolve({ code: Number(error?.code ?? 0), stdout, stderr }),
    ).stdin.end(options.input);
  });
}

export const castileCommand = (args: string[], options = {}) => run(process.execPath, [CLI, ...args], options);

const children: ChildProcess[] = [];
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
});

/** Starts a program that prints a loopback URL once it listens, and keeps it until the test file ends. */
export async function startServer(program: string, args: string[], options = {}) {
  requireBuild();
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  children.push(child);
  const output = { stdout: '', stderr: '' };
  const exited = once(child, 'close').then(([code]) => code);
  const base = await new Promise<string>((resolve, reject) => {
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (chunk) => {
        output[stream] += chunk;
        const origin = /https?:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output[stream]);
        if (origin) resolve(origin[0]);
      });
    }
    exited.then((code) => reject(new Error(`${program} exited with ${code}: ${output.stderr}`)), reject);
  });
  return { base, child, output, exited };
}

export const startCastile = (args: string[], options = {}) =>
  startServer(process.execPath, [CLI, ...args, '--port', '0'], options);
