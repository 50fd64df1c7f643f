// The parts of a message that a signature or an encryption covers.
import { withFragment } from '../data/object/entries.js';
import { parseName, type XmlName } from '../xml/names.js';

/** What is left out matches any. */
export interface HeaderPattern {
  readonly namespace?: string | undefined;
  readonly name?: string | undefined;
}

export interface MessageParts {
  readonly body: boolean;
  readonly headers: readonly HeaderPattern[];
  /** Children of the security header, by their local names. */
  readonly security: readonly string[];
  /** Attachments outside the envelope, which cannot be protected. */
  readonly attachments: boolean;
}

export const NO_PARTS: MessageParts = { body: false, headers: [], security: [], attachments: false };
export const EVERY_HEADER: HeaderPattern = {};

export const CERTIFICATE_TOKEN = 'BinarySecurityToken';
const TOKENS = [CERTIFICATE_TOKEN, 'UsernameToken', 'Assertion'];

export const hasParts = ({ body, headers, security }: MessageParts): boolean =>
  body || headers.length + security.length > 0;

export function unionOf(...all: readonly Partial<MessageParts>[]): MessageParts {
  return {
    body: all.some(({ body }) => body),
    headers: all.flatMap(({ headers = [] }) => headers),
    security: all.flatMap(({ security = [] }) => security),
    attachments: all.some(({ attachments }) => attachments),
  };
}

export const matches = ({ namespace, name }: HeaderPattern, header: XmlName): boolean =>
  (namespace ?? header.namespace) === header.namespace && (name ?? header.name) === header.name;

export const coversHeader = ({ headers }: MessageParts, header: XmlName): boolean =>
  headers.some((pattern) => matches(pattern, header));

function partNamed(name: string): Partial<MessageParts> {
  if (name === 'Body') return { body: true, attachments: true };
  if (name === 'Token') return { security: TOKENS };
  if (name === 'Timestamp' || TOKENS.includes(name)) return { security: [name] };
  return { headers: [name.startsWith('{') ? parseName(name) : { name }] };
}

/** What the options `sign` and `signed` name. */
export const partsNamed = (names: readonly string[]): MessageParts => unionOf(...names.map(partNamed));

export const headerNamesOf = (headers: readonly string[]): XmlName[] =>
  headers.map((xml) => withFragment(xml, ({ namespace, name }) => ({ namespace, name })));
