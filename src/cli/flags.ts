import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ContractOptions } from '../contract/loading.js';
import { messageOf, usageError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { checkOptions, resolveLimits, withoutUndefined } from '../support/options.js';
import { TRANSPORT_RULES } from '../transport/option-rules.js';
import type { TransportOptions } from '../transport/options.js';
import { warn } from './terminal.js';

interface TransportFlags {
  readonly timeout?: number;
  readonly user?: string;
  readonly ntlm?: boolean;
  readonly bearer?: string;
  readonly httpHeader?: readonly string[];
  readonly ca?: Uint8Array;
  readonly cert?: Uint8Array;
  readonly key?: Uint8Array;
  readonly proxy?: string;
  readonly debug?: boolean;
}

export interface ContractFlags extends TransportFlags {
  readonly offline?: boolean;
  readonly catalog?: string;
  readonly limit?: Record<string, string>;
}

export const PORT_FLAG = ['--port <name>', 'the WSDL port, where there are several'] as const;

/** A verb that loads a contract. */
export function contractVerb(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--offline', 'never use the network to load a contract')
    .option('--catalog <file>', 'a JSON file that maps URLs to paths, relative to that file')
    .option('--limit <name=value>', 'change a limit, such as maxMessageSize; may be repeated', namedValues);
}

/** A verb whose contract may be at a URL. Its flags serve the WSDL, its imports and any call. */
export function fetchingVerb(program: Command, name: string, description: string): Command {
  return contractVerb(program, name, description)
    .optionsGroup('HTTP options:')
    .option('--timeout <ms>', 'the time for a whole request', wholeNumber(1, 2 ** 31 - 1))
    .option('--user <name:password>', 'Basic credentials')
    .option('--ntlm', 'use NTLM for --user, whose name may be DOMAIN\\user')
    .addOption(new Option('--bearer <token>', 'a Bearer token').conflicts('user'))
    .option('--http-header <name:value>', 'a further HTTP header; repeatable', collect)
    .option('--ca <file>', "the authorities to trust in place of Node's, as PEM", fileBytes)
    .option('--cert <file>', 'a client certificate, as PEM', fileBytes)
    .option('--key <file>', "its key, where that is not in the certificate's file", fileBytes)
    .option('--proxy <url>', 'an HTTP proxy')
    .option('--debug', 'log requests and responses to standard error, with secrets masked')
    .optionsGroup('Options:');
}

function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

function fileBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read: ${messageOf(error)}.`);
  }
}

/** Commander's own refusal would repeat the text, which may be a secret. */
function splitAtColon(text: string, form: string): [name: string, value: string] {
  const colon = text.indexOf(':');
  if (colon < 1) throw usageError(`the colon or the name is missing; the form is ${form}`);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

function authOf({ user, ntlm, bearer }: TransportFlags): TransportOptions['auth'] {
  if (ntlm && user === undefined) throw usageError('--ntlm needs --user');
  if (user === undefined) return bearer === undefined ? undefined : { token: bearer };
  const [username, password] = splitAtColon(user, '--user name:password');
  return { scheme: ntlm ? 'ntlm' : 'basic', username, password };
}

function transportOptions(flags: TransportFlags): TransportOptions {
  const { timeout, httpHeader, ca, cert, key = cert, proxy, debug } = flags;
  if (key && !cert) throw usageError('--key needs --cert');
  const headers = httpHeader?.map((text) => splitAtColon(text, '--http-header name:value').map((half) => half.trim()));
  const options: TransportOptions = {
    timeout,
    proxy,
    auth: authOf(flags),
    httpHeaders: headers && Object.fromEntries(headers),
    tls: ca || cert ? { ca, cert, key } : undefined,
    debug,
  };
  checkOptions(options, TRANSPORT_RULES);
  return withoutUndefined(options);
}

/** @param base Limits that the flags may change. */
export function contractOptions(
  flags: ContractFlags,
  base?: Partial<Limits>,
): ContractOptions & TransportOptions & { readonly limits: Limits } {
  const { offline, catalog, limit = {} } = flags;
  const given = Object.entries(limit).map(([name, text]) => [name, Number(text) || text]);
  const limits = resolveLimits({ ...base, ...Object.fromEntries(given) });
  return withoutUndefined({ ...transportOptions(flags), offline, catalog, limits, onWarning: warn });
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** Collects a flag that is repeated, each time as `name=value`. */
export function namedValues(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('It must have the form name=value.');
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}
