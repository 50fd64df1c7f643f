// undici writes some header names in lower case, fails on `100 Continue`, and has no lenient parser. It writes a
// request's head as one string and pulls the response with `read()`, so those two methods of a socket make up for it.
import type { Socket } from 'node:net';
import { ResponseFilter } from './response-filter.js';
import { CONNECTION_SPELLINGS, type Spellings, spell } from './spelling.js';

export type Parsing = 'strict' | 'lenient';

const REQUEST_LINE = /^[A-Z]+ \S+ HTTP\/1\.1\r\n/;
const SENDING_HEADERS = 'undici:client:sendHeaders';
/** The sockets of users' dispatchers that are adapted at the moment. */
const borrowed = new WeakSet<Socket>();

interface Adapter {
  readonly parsing: Parsing;
  respell(head: string): string;
  onResponse?(): void;
}

/** Returns the function that undoes it. */
function adapt(socket: Socket, { parsing, respell, onResponse }: Adapter): () => void {
  const { read, write } = socket;
  let filter: ResponseFilter | undefined;
  socket.write = (data: unknown, ...rest: unknown[]): boolean => {
    // Bodies are written as bytes.
    if (typeof data !== 'string' || !REQUEST_LINE.test(data)) return Reflect.apply(write, socket, [data, ...rest]);
    filter = new ResponseFilter(parsing);
    return Reflect.apply(write, socket, [respell(data), ...rest]);
  };
  // Filtered bytes that undici puts back with `unshift`, as it does when it pauses, must not be filtered again.
  let putBack = 0;
  const { unshift } = socket;
  socket.unshift = (bytes: Buffer): void => {
    if (filter) putBack += bytes.length;
    unshift.call(socket, bytes);
  };
  socket.read = (size?: number): Buffer | null => {
    for (;;) {
      const bytes: Buffer | null = read.call(socket, size);
      if (!filter || bytes === null) return bytes;
      const seen = Math.min(putBack, bytes.length);
      putBack -= seen;
      const passed =
        seen === 0 ? filter.push(bytes) : Buffer.concat([bytes.subarray(0, seen), filter.push(bytes.subarray(seen))]);
      if (filter.isDone) {
        filter = undefined;
        onResponse?.();
      }
      if (passed.length > 0) return passed;
    }
  };
  return () => void Object.assign(socket, { read, write, unshift });
}

function respellOwn(head: string): string {
  return head.replace(
    /\n(host|connection|content-length|transfer-encoding):/g,
    (_line, name: string) => `\n${CONNECTION_SPELLINGS.get(name)}:`,
  );
}

/** For a connection of our own pools, for good. */
export function adaptOwnSocket(socket: Socket, parsing: Parsing): void {
  adapt(socket, { parsing, respell: respellOwn });
}

/**
 * For a connection of the user's dispatcher, and for the one request that is about to be written: undici names its
 * socket on a diagnostics channel, in this same turn. A mock, or HTTP/2, is left as it is.
 */
export function adaptNextSocket(path: string, parsing: Parsing, spellings: Spellings | undefined): void {
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel');
  let isWaiting = true;
  const onHeaders = (message: unknown): void => {
    const { headers, socket } = message as { headers: string; socket: Socket };
    if (!isWaiting || !REQUEST_LINE.exec(headers)?.[0].endsWith(`${path} HTTP/1.1\r\n`)) return;
    isWaiting = false;
    if (borrowed.has(socket)) return;
    borrowed.add(socket);
    const restore = adapt(socket, {
      parsing,
      respell: (head) => head.replace(/\n([^\s:]+):/g, (_line, name: string) => `\n${spell(name, spellings)}:`),
      onResponse: () => {
        borrowed.delete(socket);
        restore();
      },
    });
  };
  subscribe(SENDING_HEADERS, onHeaders);
  queueMicrotask(() => unsubscribe(SENDING_HEADERS, onHeaders));
}
