import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { usageError } from './errors.js';

function callSitesAbove(entry: (...args: never[]) => unknown): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_error, sites) => sites;
    Error.stackTraceLimit = 5;
    Error.captureStackTrace(holder, entry);
    return holder.stack ?? [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The folder of the file that called `entry`; the working directory where no file did, as in the REPL. */
export function callingFolder(entry: (...args: never[]) => unknown): string {
  for (const site of callSitesAbove(entry)) {
    const name = site.getFileName() ?? '';
    if (name.startsWith('file:')) return dirname(fileURLToPath(name));
    if (isAbsolute(name)) return dirname(name);
  }
  return process.cwd();
}

/** An absolute path or an http URL, for a target as a user gives it. */
export function resolveTarget(target: string | URL, folder: string): string {
  const text = String(target);
  if (/^\s*<[^>]*>/.test(text)) throw usageError('expected a path or a URL, but found XML text; save it to a file');
  if (isRemote(text)) return URL.canParse(text) ? new URL(text).href : text;
  return text.startsWith('file:') ? fileURLToPath(text) + new URL(text).hash : resolve(folder, text);
}

export function isRemote(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

export function isHttpUrl(text: string | undefined): text is string {
  return text !== undefined && isRemote(text) && URL.canParse(text);
}

export const SOURCE_FILE = /\.[cm]?[jt]s$/;

/** Whether a target names a component: `File.ts`, or `File.ts#ClassName`. */
export function isComponentPath(target: string): boolean {
  return !isRemote(target) && SOURCE_FILE.test(target.replace(/#[^/\\#]*$/, ''));
}
