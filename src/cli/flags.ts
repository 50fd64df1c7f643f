import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ContractOptions } from '../contract/loading.js';
import { messageOf, usageError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { checkOptions, resolveLimits, withoutUndefined } from '../support/options.js';
import { TLS_VERSIONS, TRANSPORT_RULES } from '../transport/option-rules.js';
import type { TlsOptions, TransportOptions } from '../transport/options.js';
import { warn } from './terminal.js';

interface TransportFlags {
  readonly timeout?: number;
  readonly user?: string;
  readonly ntlm?: boolean;
  readonly digest?: boolean;
  readonly bearer?: string;
  readonly httpHeader?: readonly string[];
  readonly ca?: Uint8Array;
  readonly cert?: Uint8Array;
  readonly key?: Uint8Array;
  readonly pfx?: Uint8Array;
  readonly passphrase?: string;
  readonly ciphers?: string;
  readonly tlsMin?: TlsOptions['minVersion'];
  readonly tlsMax?: TlsOptions['maxVersion'];
  readonly legacyRenegotiation?: boolean;
  readonly servername?: string;
  readonly proxy?: string;
  readonly insecureHttpParser?: boolean;
  readonly debug?: boolean;
}

export interface ContractFlags extends TransportFlags {
  readonly offline?: boolean;
  readonly catalog?: string;
  readonly schema?: readonly string[];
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
    .option('--schema <file>', 'a schema for an import that has no usable location; may be repeated', collect)
    .option('--limit <name=value>', 'change a limit, such as maxMessageSize; may be repeated', namedValues);
}

/** A verb whose contract may be at a URL. Its flags serve the WSDL, its imports and any call. */
export function fetchingVerb(program: Command, name: string, description: string): Command {
  return contractVerb(program, name, description)
    .optionsGroup('HTTP options:')
    .option('--timeout <ms>', 'the time for a whole request', wholeNumber(1, 2 ** 31 - 1))
    .option('--user <name:password>', 'Basic credentials')
    .option('--ntlm', 'use NTLM for --user, whose name may be DOMAIN\\user')
    .addOption(new Option('--digest', 'use Digest for --user').conflicts('ntlm'))
    .addOption(new Option('--bearer <token>', 'a Bearer token').conflicts('user'))
    .option('--http-header <name:value>', 'a further HTTP header; repeatable', collect)
    .option('--ca <file>', "the authorities to trust in place of Node's, as PEM", fileBytes)
    .option('--cert <file>', 'a client certificate, as PEM', fileBytes)
    .option('--key <file>', "its key, where that is not in the certificate's file", fileBytes)
    .addOption(
      new Option('--pfx <file>', 'a client certificate and its key, as PKCS #12')
        .argParser(fileBytes)
        .conflicts(['cert', 'key']),
    )
    .option('--passphrase <text>', 'opens --pfx, or an encrypted key')
    .option('--ciphers <list>', "the TLS ciphers, in OpenSSL's format; DEFAULT:@SECLEVEL=0 for an old server")
    .option('--tls-min <version>', 'the oldest TLS version, from 1.0 to 1.3', tlsVersion)
    .option('--tls-max <version>', 'the newest TLS version', tlsVersion)
    .option('--legacy-renegotiation', 'allow a server that lacks secure renegotiation')
    .option('--servername <name>', "the name to ask for in TLS, and to find in the server's certificate")
    .option('--proxy <url>', 'an HTTP proxy, or "env" to go by HTTPS_PROXY, HTTP_PROXY and NO_PROXY')
    .option('--insecure-http-parser', 'read a response with malformed headers or chunks')
    .option('--debug', 'log requests and responses to standard error, with secrets masked')
    .optionsGroup('Options:');
}

function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function fileBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read: ${messageOf(error)}.`);
  }
}

function tlsVersion(text: string): TlsOptions['minVersion'] {
  const name = `TLSv${text.replace(/^TLSv?|\.0$/gi, '')}`;
  const version = TLS_VERSIONS.find((known) => known === name);
  if (version) return version;
  throw new InvalidArgumentError('It must be 1.0, 1.1, 1.2 or 1.3.');
}

/** Commander's own refusal would repeat the text, which may be a secret. */
function splitAtColon(text: string, form: string): [name: string, value: string] {
  const colon = text.indexOf(':');
  if (colon < 1) throw usageError(`the colon or the name is missing; the form is ${form}`);
  return [text.slice(0, colon), text.slice(colon + 1)];
}

function authOf({ user, ntlm, digest, bearer }: TransportFlags): TransportOptions['auth'] {
  const scheme = (ntlm && 'ntlm') || (digest && 'digest') || 'basic';
  if (scheme !== 'basic' && user === undefined) throw usageError(`--${scheme} needs --user`);
  if (user === undefined) return bearer === undefined ? undefined : { token: bearer };
  const [username, password] = splitAtColon(user, '--user name:password');
  return { scheme, username, password };
}

function tlsOf(flags: TransportFlags): TlsOptions | undefined {
  const { ca, cert, key = cert, pfx, passphrase, ciphers, tlsMin: minVersion, tlsMax: maxVersion, servername } = flags;
  if (key && !cert) throw usageError('--key needs --cert');
  if (passphrase !== undefined && !key && !pfx) throw usageError('--passphrase needs --pfx or --cert');
  const secureOptions = flags.legacyRenegotiation
    ? process.getBuiltinModule('node:crypto').constants.SSL_OP_LEGACY_SERVER_CONNECT
    : undefined;
  const identity = { cert, key, pfx, passphrase };
  const tls = withoutUndefined({ ca, ...identity, ciphers, minVersion, maxVersion, secureOptions, servername });
  return Object.keys(tls).length > 0 ? tls : undefined;
}

function transportOptions(flags: TransportFlags): TransportOptions {
  const { timeout, httpHeader, proxy, debug } = flags;
  const headers = httpHeader?.map((text) => splitAtColon(text, '--http-header name:value').map((half) => half.trim()));
  const options: TransportOptions = {
    timeout,
    proxy,
    auth: authOf(flags),
    httpHeaders: headers && Object.fromEntries(headers),
    tls: tlsOf(flags),
    insecureHTTPParser: flags.insecureHttpParser,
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
  const { offline, catalog, schema: schemas, limit = {} } = flags;
  const given = Object.entries(limit).map(([name, text]) => [name, Number(text) || text]);
  const limits = resolveLimits({ ...base, ...Object.fromEntries(given) });
  return withoutUndefined({ ...transportOptions(flags), offline, catalog, schemas, limits, onWarning: warn });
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

export const openContentFlag = (): Option =>
  new Option('--open-content <form>', 'how content with no schema arrives: as XML text, or as objects').choices([
    'xml',
    'objects',
  ]);
