import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HEADERS } from './workload.mjs';

/** Posts `body` with wrk for some seconds, and returns how many requests were answered and at what rate. */
export function load(url, body, seconds) {
  const folder = mkdtempSync(join(tmpdir(), 'castile-bench-'));
  try {
    writeFileSync(join(folder, 'body'), body);
    const headers = Object.entries(HEADERS).map(([name, value]) => `wrk.headers['${name}']='${value}'`);
    writeFileSync(
      join(folder, 'post.lua'),
      [`wrk.method='POST'`, `wrk.body=io.open('body','rb'):read('*a')`, ...headers].join('\n'),
    );
    const connections = body.length > 500_000 ? 2 : 16;
    const flags = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '30s', '-s', 'post.lua'];
    const report = execFileSync('taskset', ['-c', '1', 'wrk', ...flags, url], { cwd: folder, encoding: 'utf8' });
    if (report.includes('Non-2xx')) throw new Error(`errors under load from ${url}:\n${report}`);
    return {
      count: Number(/(\d+) requests in/.exec(report)[1]),
      rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(report)[1]),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
