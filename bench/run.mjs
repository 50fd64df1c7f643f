// Measures Castile beside its peers, and prints the tables of docs/performance.md. Only ratios within one run mean anything.
// Usage: npm run bench -- [server] [client] [cold] [restart] [scale] [streams] [soak]. With no name, it runs all but the last.
// It needs Linux, two idle cores and wrk. CONTRACTS names the folder of large WSDL files for `cold`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { load } from './load.mjs';
import { isInstalled, SERVERS, withServer } from './servers.mjs';
import { measureStreams } from './streams.mjs';
import { approve, envelopeOf, inBench } from './workload.mjs';

const RIVALS = ['castile', 'node-soap'];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const whole = (value) => (value < 100 ? value.toFixed(1) : Math.round(value).toLocaleString('en'));
const node = (...args) => Number(execFileSync('taskset', ['-c', '1', 'node', ...args], { encoding: 'utf8' }));

function printTable(heading, ...rows) {
  console.log(
    ['', heading, heading.map(() => '---'), ...rows].map((row) => row && `| ${row.join(' | ')} |`).join('\n'),
  );
}

function settledRate(url, body) {
  const { rate } = load(url, body, 3);
  // The server is still at work on the requests that wrk left behind.
  execFileSync('sleep', [body.length > 500_000 ? '1.5' : '0.2']);
  return rate;
}

/** Runs `work` with all the named servers up, and gives it their URLs. */
function withServers([name, ...others], work, urls = {}) {
  if (name === undefined) return work(urls);
  return withServer(SERVERS[name].command, ({ url }) => withServers(others, work, { ...urls, [name]: url }));
}

async function server() {
  const names = Object.keys(SERVERS).filter((name) => {
    const { needs } = SERVERS[name];
    return !needs || isInstalled(needs) || console.warn(`${name} is left out: ${needs} is not installed`);
  });
  const rates = Object.fromEntries(names.map((name) => [name, []]));
  await withServers(names, async (urls) => {
    for (const name of names) load(urls[name], envelopeOf(1), SERVERS[name].warmUpSeconds ?? 2);
    for (const body of [1, 100, 10_000].map((lines) => envelopeOf(lines))) {
      for (const name of names) await approve(urls[name], body);
      // They take turns, so that a slow spell of the machine falls on all.
      const rounds = Array.from({ length: 5 }, () => names.map((name) => settledRate(urls[name], body)));
      for (const [index, name] of names.entries()) rates[name].push(Math.max(...rounds.map((round) => round[index])));
    }
  });
  const cell = (rate, index) => `${whole(rate)} (${(rate / rates['node-soap'][index]).toFixed(1)}x)`;
  printTable(
    ['Requests a second', '1 line', '100 lines', '10,000 lines'],
    ...Object.entries(rates).map(([name, row]) => [name, ...row.map(cell)]),
  );
}

async function client() {
  const script = inBench('client.mjs');
  const rates = await withServer(
    (port) => ['node', script, 'stub', port],
    ({ url }) => RIVALS.map((name) => node(script, name, url)),
  );
  printTable(
    ['Client', 'Calls a second'],
    ...RIVALS.map((name, index) => [name, `${whole(rates[index])} (${(rates[index] / rates[1]).toFixed(1)}x)`]),
  );
}

function cold() {
  const contracts = resolve(process.env.CONTRACTS ?? inBench('../../shared/corpus/wsdl'));
  if (!existsSync(contracts)) return console.warn(`cold start is left out: there is no ${contracts}`);
  // With this variable set, Node reads certificates before it runs any code.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const rows = JSON.parse(readFileSync(inBench('cold-start.json'), 'utf8')).map(
    ({ name, folder, entry, operation, request }) => {
      const catalog = join(contracts, folder, 'catalog.json');
      const args = [
        join(contracts, folder, entry),
        operation,
        JSON.stringify(request),
        ...(existsSync(catalog) ? [catalog] : []),
      ];
      // The two take turns, so that a slow spell of the machine falls on both.
      const rounds = Array.from({ length: 15 }, () =>
        RIVALS.map((rival) => {
          const start = performance.now();
          const memory = Number(
            execFileSync('node', [inBench('cold-start.mjs'), rival, ...args], { encoding: 'utf8', env }),
          );
          return { memory, time: performance.now() - start };
        }),
      );
      const [ours, theirs] = RIVALS.map((_, rival) => ({
        time: median(rounds.map((round) => round[rival].time)),
        memory: median(rounds.map((round) => round[rival].memory)),
      }));
      return [
        name,
        ...[ours, theirs].map(({ time, memory }) => `${whole(time)} ms, ${Math.round(memory)} MiB`),
        `${(theirs.time / ours.time).toFixed(1)}x`,
      ];
    },
  );
  printTable(['Cold start', ...RIVALS, 'Faster by'], ...rows);
}

/** From starting `castile serve` until it listens. */
async function timeToListen(component, cache) {
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const start = performance.now();
  const child = spawn('node', [inBench('../dist/cli/main.js'), 'serve', inBench(component), '--port', '0'], {
    env: { ...env, CASTILE_CACHE: cache },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const listens = await Promise.race([once(child.stdout, 'data').then(() => true), exited.then(() => false)]);
  if (!listens) throw new Error(`${component} did not start`);
  const time = performance.now() - start;
  child.kill('SIGKILL');
  await exited;
  return time;
}

async function restart() {
  const rows = [];
  for (const [name, component] of [
    ['From a WSDL', 'Orders.ts'],
    ['From signatures', 'Quotes.ts'],
  ]) {
    const rounds = [];
    for (let round = 0; round < 5; round++) {
      const cache = mkdtempSync(join(tmpdir(), 'castile-bench-'));
      rounds.push([await timeToListen(component, cache), await timeToListen(component, cache)]);
      rmSync(cache, { recursive: true });
    }
    const [first, second] = [0, 1].map((index) => median(rounds.map((round) => round[index])));
    rows.push([name, `${whole(first)} ms`, `${whole(second)} ms`, (second / first).toFixed(2)]);
  }
  printTable(['Component', 'First start', 'Second start', 'Ratio'], ...rows);
}

async function scale() {
  const rows = [];
  for (const name of RIVALS) {
    const row = await withServer(SERVERS[name].command, async ({ url, memory }) => {
      const [small, large] = [10_000, 100_000].map((lines) => ({ body: envelopeOf(lines), runs: [] }));
      for (const { body } of [small, large]) await approve(url, body);
      // The sizes take turns, so that a drift in the machine's speed falls on both.
      for (let round = 0; round < 7; round++) {
        for (const { body, runs } of [small, small, small, small, small, large]) {
          const start = performance.now();
          const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body });
          await response.body.pipeTo(new WritableStream());
          runs.push(performance.now() - start);
        }
      }
      const times = [small, large].map(({ runs }) => median(runs));
      return [
        name,
        ...times.map((time) => `${whole(time)} ms`),
        (times[1] / times[0]).toFixed(1),
        `${whole(memory('VmHWM'))} MiB`,
      ];
    });
    rows.push(row);
  }
  printTable(['One call', '10,000 lines', '100,000 lines', 'Ratio', 'Peak memory'], ...rows);
}

/** Fails where the server grows by more than a tenth between its first 200,000 calls and its millionth. */
async function soak() {
  const marks = [];
  await withServer(SERVERS.castile.command, ({ url, memory }) => {
    for (let calls = 0; calls < 1_000_000; ) {
      calls += load(url, envelopeOf(5), 1).count;
      if (calls >= (marks.length + 1) * 200_000) marks.push({ calls, size: memory('VmRSS') });
    }
  });
  printTable(
    ['Calls', ...marks.map(({ calls }) => whole(calls))],
    ['Resident memory', ...marks.map(({ size }) => `${whole(size)} MiB`)],
  );
  if (marks.at(-1).size > marks[0].size * 1.1) throw new Error('the memory did not stay flat');
}

async function streams() {
  printTable(...(await measureStreams()));
}

const PARTS = { server, client, cold, restart, scale, streams, soak };
const chosen =
  process.argv.length > 2 ? process.argv.slice(2) : ['server', 'client', 'cold', 'restart', 'scale', 'streams'];
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown || !isInstalled('wrk')) {
  console.error(
    unknown
      ? `there is no part "${unknown}"; the parts are ${Object.keys(PARTS).join(', ')}`
      : 'the benchmark needs wrk',
  );
  process.exit(1);
}
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of chosen) await PARTS[name]();
