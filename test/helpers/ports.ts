import { once } from 'node:events';
import { createServer } from 'node:net';

// Below the ports that a system hands out for port 0 and for outgoing connections. Each process has its own stretch.
let next = 12_000 + (process.pid % 1000) * 20;

/** A free loopback port that stays free, because no other test's server can be given it by chance. */
export async function sparePort(): Promise<number> {
  const port = next++;
  const probe = createServer().listen(port, '127.0.0.1');
  try {
    await once(probe, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return sparePort();
    throw error;
  }
  await once(probe.close(), 'close');
  return port;
}
