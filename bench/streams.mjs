// The part `streams`: one large reply, read with $stream. STREAM_MB sets its size, which is 1000 by default.
// Run by itself, as `streams.mjs URL ROWS`, it is the client.
import { execFileSync } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { withServer } from './servers.mjs';
import { inBench } from './workload.mjs';

const MOST_RESIDENT_MB = 200;
const MB_PER_MIB = 1.048576;
const CLI = inBench('../dist/cli/main.js');

async function readRows(url, count) {
  const { getService } = await import('castile');
  const proxy = await getService(`${url}?wsdl`);
  const delay = monitorEventLoopDelay();
  const kept = [];
  let next = 0;
  delay.enable();
  const start = performance.now();
  for await (const row of proxy.$stream('rows', 'rowsReturn', count)) {
    if (row.id !== next++) throw new Error(`row ${next} is wrong`);
    // Were a row to keep its chunk alive, these would keep the whole reply.
    if (next % 250 === 0) kept.push(row);
  }
  if (next !== count) throw new Error(`${next} rows of ${count} came`);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, pause: delay.max / 1e6, peak: process.resourceUsage().maxRSS / 1024, kept: kept.length };
}

/** The bytes of one row, from a short reply. Later rows are longer. */
async function rowSize(url) {
  const call = '<rows xmlns="urn:exports"><count>1000</count></rows>';
  const body = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${call}</s:Body></s:Envelope>`;
  const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body });
  return (await response.arrayBuffer()).byteLength / 1000;
}

/** Returns the heading and the row of a table. It fails where a side needs too much memory. */
export async function measureStreams() {
  const megabytes = Number(process.env.STREAM_MB ?? 1000);
  const serve = (port) => ['node', CLI, 'serve', inBench('Exports.ts'), '--quiet', '--port', port];
  // The first start runs the compiler, and the second finds its analysis on disk.
  await withServer(serve, () => {});
  return withServer(serve, async ({ url: orders, memory }) => {
    const url = new URL('Exports', orders).href;
    const count = Math.ceil((megabytes * 1e6) / (await rowSize(url)));
    const client = ['-c', '1', 'node', inBench('streams.mjs'), url, String(count)];
    const { seconds, pause, peak } = JSON.parse(execFileSync('taskset', client, { encoding: 'utf8' }));
    const peaks = [memory('VmHWM'), peak].map((mebibytes) => Math.round(mebibytes * MB_PER_MIB));
    if (Math.max(...peaks) >= MOST_RESIDENT_MB)
      throw new Error(`the service and the client took ${peaks.join(' and ')} MB`);
    return [
      ['Reply', 'Rows', 'Time', "Service's peak", "Client's peak", "Client's longest pause"],
      [
        `${megabytes} MB`,
        count.toLocaleString('en'),
        `${seconds.toFixed(1)} s`,
        ...peaks.map((size) => `${size} MB`),
        `${Math.round(pause)} ms`,
      ],
    ];
  });
}

if (process.argv[1] === inBench('streams.mjs'))
  console.log(JSON.stringify(await readRows(process.argv[2], Number(process.argv[3]))));
