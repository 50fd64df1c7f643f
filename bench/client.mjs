// Prints one client's calls a second on the 100-line order. Usage: client.mjs castile|node-soap URL
// With `stub PORT`, it is the server that they call, which only ever sends one ready-made reply.
import { createServer } from 'node:http';
import { envelopeOf, HEADERS, inBench, orderOf } from './workload.mjs';

const LINES = 100;
const CONCURRENCY = 16;
const [role, address] = process.argv.slice(2);

const CLIENTS = {
  async castile(order) {
    const { getService } = await import('castile');
    const orders = await getService(inBench('orders.wsdl'), { location: address });
    return () => orders.approve(order);
  },
  async 'node-soap'({ line, ...head }) {
    const { createClientAsync } = await import('soap');
    const client = await createClientAsync(inBench('orders.wsdl'), { endpoint: address });
    const order = { ...head, line: line.map(({ number, ...rest }) => ({ attributes: { number }, ...rest })) };
    return async () => (await client.approveAsync({ order }, { forever: true }))[0].approved;
  },
};

async function rateOf(call, seconds) {
  const start = performance.now();
  let calls = 0;
  const caller = async () => {
    for (; performance.now() - start < seconds * 1000; calls++) {
      if ((await call()).line.length !== LINES) throw new Error('a wrong reply');
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, caller));
  return (calls * 1000) / (performance.now() - start);
}

if (role === 'stub') {
  const reply = envelopeOf(LINES, 'approveResponse', 'approved');
  const headers = { 'content-type': HEADERS['content-type'], 'content-length': reply.length };
  createServer((request, response) =>
    request.resume().on('end', () => response.writeHead(200, headers).end(reply)),
  ).listen(Number(address), '127.0.0.1');
} else {
  const call = await CLIENTS[role](orderOf(LINES));
  await rateOf(call, 3);
  console.log(Math.max(await rateOf(call, 3), await rateOf(call, 3)));
  process.exit();
}
