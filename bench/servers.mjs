// Starts the Orders service on each implementation, pinned to core 0. Whatever loads it runs on core 1.
import { execSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inBench } from './workload.mjs';

const BUILD = join(tmpdir(), 'castile-bench-peers');
const JARS = ['jaxws-rt', 'jaxws-api', 'jws-api', 'jaxb-api', 'jaxb-runtime', 'geronimo-annotation-1.3-spec']
  .map((name) => `/usr/share/java/${name}.jar`)
  .join(':');

export const isInstalled = (program) => spawnSync('which', [program]).status === 0;

function buildOnce(product, command) {
  mkdirSync(BUILD, { recursive: true });
  if (!existsSync(join(BUILD, product))) execSync(command, { cwd: BUILD, stdio: 'pipe' });
}

/** Each gives the command that serves on a port. `needs` is the program without which it is left out. */
export const SERVERS = {
  castile: {
    command: (port) => [
      'node',
      inBench('../dist/cli/main.js'),
      'serve',
      inBench('Orders.ts'),
      '--quiet',
      '--port',
      port,
    ],
  },
  'node-soap': { command: (port) => ['node', inBench('peers/node-soap.cjs'), port] },
  'JAX-WS': {
    needs: 'wsimport',
    warmUpSeconds: 25,
    command(port) {
      buildOnce(
        'JaxWs.class',
        `wsimport -p bench -Xnocompile -s . "${inBench('orders.wsdl')}" && javac -cp ${JARS} -d . bench/*.java "${inBench('peers/JaxWs.java')}"`,
      );
      return [
        'java',
        '-Dsun.net.httpserver.nodelay=true',
        '--add-opens=java.base/java.lang=ALL-UNNAMED',
        '-cp',
        `${BUILD}:${JARS}`,
        'JaxWs',
        port,
      ];
    },
  },
  gSOAP: {
    needs: 'soapcpp2',
    command(port) {
      buildOnce(
        'gsoap',
        `wsdl2h -o orders.h "${inBench('orders.wsdl')}" && soapcpp2 -S -L -x -1 -I/usr/share/gsoap/import orders.h && ` +
          `g++ -O2 -I. $(pkg-config --cflags gsoap++) "${inBench('peers/gsoap.cpp')}" soapC.cpp soapServer.cpp $(pkg-config --libs gsoap++) -pthread -o gsoap`,
      );
      return [join(BUILD, 'gsoap'), port];
    },
  },
};

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs `work` against a fresh server. `memory('VmRSS')` gives its size in MiB, and `memory('VmHWM')` its peak. */
export async function withServer(command, work) {
  const port = await freePort();
  const server = spawn('taskset', ['-c', '0', ...command(String(port))], { stdio: 'ignore' });
  try {
    for (let connected = false; !connected; await sleep(200)) {
      if (server.exitCode !== null)
        throw new Error(`${command('PORT').join(' ')} ended with status ${server.exitCode}`);
      const socket = connect(port, '127.0.0.1');
      connected = await once(socket, 'connect').then(Boolean, () => false);
      socket.destroy();
    }
    const memory = (field) =>
      Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]) / 1024;
    return await work({ url: `http://127.0.0.1:${port}/Orders`, memory });
  } finally {
    server.kill('SIGKILL');
  }
}
