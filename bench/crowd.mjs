// Fifty callers send 30 MB each at once, to a server with default limits. Arguments are flags for the server's Node.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { createHandler } from 'castile/server';

const CALLERS = 50;
const SIZE = 30_000_000;

async function serve() {
  const { node } = await createHandler({ services: [fileURLToPath(new URL('Texts.ts', import.meta.url))] });
  const server = createServer(node).listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('message', () => process.send(process.resourceUsage().maxRSS / 1024));
  process.on('disconnect', () => process.exit());
}

const call = (text) =>
  Buffer.from(
    `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><measure xmlns="http://Texts"><text>${text}</text></measure></Body></Envelope>`,
  );

async function load() {
  const server = fork(fileURLToPath(import.meta.url), { execArgv: process.argv.slice(2) });
  const [port] = await once(server, 'message');
  const peak = async () => {
    server.send('peak');
    return Math.round((await once(server, 'message'))[0]);
  };
  const send = (body) =>
    new Promise((resolve) => {
      const options = { method: 'POST', headers: { 'content-type': 'text/xml' } };
      request(`http://127.0.0.1:${port}/Texts`, options, (response) => resolve(response.resume().statusCode))
        .on('error', ({ code }) => resolve(code))
        .end(body);
    });
  await send(call('a'));
  const atRest = await peak();
  const body = call('a'.repeat(SIZE));
  const started = performance.now();
  const answers = {};
  for (const status of await Promise.all(Array.from({ length: CALLERS }, () => send(body))))
    answers[status] = (answers[status] ?? 0) + 1;
  const seconds = Math.round((performance.now() - started) / 100) / 10;
  console.log({ answers, seconds, 'MiB at rest': atRest, 'MiB at the peak': await peak() });
  process.exit();
}

await (process.send ? serve() : load());
