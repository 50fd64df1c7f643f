// Sends a file to a service as an MTOM part and gets it back, and fails if either side grows past 200 MB.
// Usage, after a build: node bench/attachments.mjs [MEGABYTES]. The default is 1000, which takes 3 GB of temporary space.
import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, mkdtempSync, openAsBlob, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getService } from 'castile';
import { withServer } from './servers.mjs';
import { inBench } from './workload.mjs';

const MOST_RESIDENT = 200e6 / 2 ** 20;
const PATIENCE = 600_000;
const megabytes = Number(process.argv[2] ?? 1000);

/** Writes the file, and gives its digest. */
function writeSample(path) {
  const hash = createHash('sha1');
  const block = randomBytes(1e6);
  for (let index = 0; index < megabytes; index++) {
    block.writeUInt32BE(index);
    hash.update(block);
    appendFileSync(path, block);
  }
  return hash.digest('hex');
}

async function digestOf(blob) {
  const hash = createHash('sha1');
  for await (const chunk of blob.stream()) hash.update(chunk);
  return hash.digest('hex');
}

const folder = mkdtempSync(join(tmpdir(), 'castile-bench-'));
try {
  const [sample, config] = ['sample.bin', 'config.mjs'].map((name) => join(folder, name));
  const digest = writeSample(sample);
  writeFileSync(config, `export default { limits: { maxReceiveTime: ${PATIENCE} } };`);
  const serve = ['node', inBench('../dist/cli/main.js'), 'serve', inBench('Files.ts'), '--quiet', '--config', config];
  const command = (port) => [...serve, '--port', port];
  // The first start loads the compiler, and keeps its analysis for the second.
  await withServer(command, () => {});
  await withServer(command, async ({ url, memory }) => {
    const files = await getService(new URL('/Files?wsdl', url), { binary: 'blob', timeout: PATIENCE });
    const directions = {
      Request: async () => files.upload(await openAsBlob(sample)),
      Reply: async () => digestOf(await files.download()),
    };
    console.log(`| ${megabytes} MB in a | Time | Client's peak | Server's peak |\n| --- | --- | --- | --- |`);
    for (const [name, transfer] of Object.entries(directions)) {
      const started = performance.now();
      if ((await transfer()) !== digest) throw new Error(`the bytes of the ${name.toLowerCase()} have changed`);
      const seconds = ((performance.now() - started) / 1000).toFixed(1);
      const peaks = [process.resourceUsage().maxRSS / 1024, memory('VmHWM')];
      console.log(`| ${name} | ${seconds} s | ${peaks.map((peak) => `${Math.round(peak)} MiB`).join(' | ')} |`);
      if (peaks.some((peak) => peak > MOST_RESIDENT)) process.exitCode = 1;
    }
  });
} finally {
  rmSync(folder, { recursive: true });
}
