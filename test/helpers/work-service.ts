import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { writeFiles } from './files.js';
import { envelope } from './soap.js';

/** A service that takes its time, and writes down each call that it has finished. */
export function workService() {
  const pathOf = writeFiles();
  const journal = pathOf('journal');
  appendFileSync(
    pathOf('Work.ts'),
    `import { appendFileSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    import type { Int } from 'castile';
    /** @service @binding.soap */
    export class Work {
      async run(id: string, ms: Int): Promise<Int> {
        await sleep(ms);
        appendFileSync(${JSON.stringify(journal)}, id + '\\n');
        return process.pid;
      }
      /** @oneWay */
      async later(id: string, ms: Int): Promise<void> {
        await this.run(id, ms);
      }
      fail(secret: string): void {
        throw new Error(secret);
      }
    }`,
  );
  const finished = () => (existsSync(journal) ? readFileSync(journal, 'utf8').split('\n').filter(Boolean) : []);
  return { file: pathOf('Work.ts'), finished };
}

export const workRequest = (operation: string, id: string, ms = 0) =>
  envelope(`<${operation} xmlns="http://Work"><id>${id}</id><ms>${ms}</ms></${operation}>`);

/** Posts with Node's own client, which never retries. Resolves to the status, or to the code of the failure. */
export function send(url: string, body: string, agent: Agent | false = false) {
  return new Promise<{ status?: number; code?: string; pid?: number }>((resolve) => {
    const outgoing = request(
      url,
      { method: 'POST', agent, headers: { 'content-type': 'text/xml' } },
      async (response) => {
        const text = Buffer.concat(await response.toArray().catch(() => [])).toString();
        resolve({ status: response.statusCode, pid: Number(/runReturn>(\d+)/.exec(text)?.[1]) });
      },
    );
    outgoing.on('error', ({ code }) => resolve({ code })).end(body);
  });
}

/** Keeps calls and one-way calls in flight over kept-alive connections, until `stop` or until each caller fails. */
export function startLoad(url: string, callers = 12) {
  const agent = new Agent({ keepAlive: true });
  const load = { accepted: [], failures: [], pids: new Set(), stopped: false };
  const caller = async (_, number: number) => {
    for (let count = 0; !load.stopped && count < 5000; count++) {
      const id = `${number}-${count}`;
      const isOneWay = count % 3 === 2;
      const { status, code, pid } = await send(
        url,
        workRequest(isOneWay ? 'later' : 'run', id, isOneWay ? 700 : count % 20),
        agent,
      );
      if (status !== (isOneWay ? 202 : 200)) return load.failures.push(code ?? status);
      load.accepted.push(id);
      if (pid) load.pids.add(pid);
    }
  };
  return Object.assign(load, {
    done: Promise.all(Array.from({ length: callers }, caller)).then(() => agent.destroy()),
  });
}
