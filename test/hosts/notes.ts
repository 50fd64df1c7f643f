import { writeFiles } from '../helpers/files.js';
import { envelope } from '../helpers/soap.js';

/** A service with every binding. */
export const NOTES = writeFiles({
  'Notes.ts': `import type { CallContext, Decimal } from 'castile';
    export interface Note { text: string }
    /** @service @binding.soap @binding.jsonrpc @binding.rest */
    export class Notes {
      list(): Note[] { return [{ text: 'a' }]; }
      retrieve(id: string): Note | undefined { return { text: id }; }
      create(note: Note): string { return note.text; }
      delete(id: string): void {}
      echo(text: string): string { return text; }
      next(n: bigint): bigint { return n + 1n; }
      digits(amount: Decimal): string { return String(amount); }
      reverse(data: Uint8Array): Uint8Array { return data.slice().reverse(); }
      header(name: string, context: CallContext): string { return String(context.httpHeaders[name]); }
      /** @oneWay */
      notify(text: string): void {}
    }`,
})('Notes.ts');

export const call = (operation: string, content = '') =>
  envelope(`<${operation} xmlns="http://Notes">${content}</${operation}>`);
export const echo = (text: string) => call('echo', `<text>${text}</text>`);
export const addressIn = (wsdl: string) => /:address location="([^"]*)"/.exec(wsdl)?.[1];
export const addressAt = async (url: string, headers = {}) =>
  addressIn(await (await fetch(`${url}?wsdl`, { headers })).text());

export const postOf = (url: string, body, init = {}) =>
  new Request(url, { method: 'POST', body, headers: { 'content-type': 'text/xml' }, duplex: 'half', ...init });

/** Work that a test lets end: `run` starts it, `started` gives its arguments, and `finish` ends it. */
export function heldWork() {
  let start;
  let finish;
  const started = new Promise((resolve) => {
    start = resolve;
  });
  const finished = new Promise((resolve) => {
    finish = resolve;
  });
  const run = (...args) => {
    start(args);
    return finished;
  };
  return { run, started, finish };
}

/** Options that serve this object in the place of the class. */
export const implementedBy = (implementation) => ({ services: [{ contract: NOTES, implementation }], onWarning() {} });

/** Whether a promise is still pending once all that is ready has run. */
export const isPending = (promise) =>
  Promise.race([promise.then(() => false), new Promise((resolve) => setImmediate(resolve, true))]);
