/** Names are in lower case. */
export type HeaderFields = Readonly<Record<string, string | string[] | undefined>>;

/** A request as it goes on the wire. */
export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  url: string;
  /** Names are in lower case. */
  headers: Record<string, string>;
  body: string | Uint8Array | undefined;
}

/** A response, read to its end and inflated. */
export interface HttpResponse {
  status: number;
  headers: HeaderFields;
  body: string | Uint8Array;
}

export const isSuccessful = (status: number): boolean => status >= 200 && status <= 299;

export function headerOf(headers: HeaderFields, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export interface ContentType {
  /** In lower case, as are the names of the parameters. */
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
}

// Peers send the same header again and again.
let recent: { readonly header: string; readonly parsed: ContentType } | undefined;

export function parseContentType(header = ''): ContentType {
  if (recent?.header !== header) recent = { header, parsed: parseAnew(header) };
  return recent.parsed;
}

function parseAnew(header: string): ContentType {
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of header.matchAll(
    /;\s*([^=;\s]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g,
  )) {
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare);
  }
  return { mediaType: header.split(';', 1)[0]?.trim().toLowerCase() ?? '', parameters };
}

export const quotedString = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** A content type as a strict parser takes it, with every parameter quoted. */
export function formatContentType({ mediaType, parameters }: ContentType): string {
  return [mediaType, ...[...parameters].map(([name, value]) => `${name}=${quotedString(value)}`)].join('; ');
}

/** A URL without a user name or a password. It keeps its query, which an error masks itself. */
export function displayUrl(url: string): string {
  return url.replace(URL.canParse(url) ? /^(\w+:\/\/)[^/?#]*@/ : /^(\w+:\/\/).*@/s, '$1');
}

/** The start of a body, for an error. */
export function previewOf(body: string | Uint8Array): string {
  return (typeof body === 'string' ? body.slice(0, 500) : Buffer.from(body.subarray(0, 500)).toString()).trim();
}

/** Every value of a header that may occur more than once. */
export function headersOf(headers: HeaderFields, name: string): readonly string[] {
  const value = headers[name] ?? [];
  return Array.isArray(value) ? value : [value];
}

export function charsetOf(headers: HeaderFields): string | undefined {
  return parseContentType(headerOf(headers, 'content-type')).parameters.get('charset');
}

const TOKEN = "[\\w!#$%&'*+.^`|~-]+";
const MEDIA_TYPE = `\\s*${TOKEN}/${TOKEN}\\s*`;
const PARAMETER = `(?!action=[^"])${TOKEN}=(?:${TOKEN}|"(?:[^"\\\\]|\\\\.)*")|action=[^";\\s]*`;
const CONTENT_TYPE = new RegExp(`^${MEDIA_TYPE}(?:;[ \\t]*(?:(?:${PARAMETER})[ \\t]*)?)*$`, 'i');

let lastValid: string | undefined;

/** Whether a request's `Content-Type` can be read. Some clients do not quote an action or a package's parameters. */
export function isValidContentType(header: string): boolean {
  if (header === lastValid) return true;
  const isValid = CONTENT_TYPE.test(header) || /^multipart\/[\w.+-]+\s*;/i.test(header);
  if (isValid) lastValid = header;
  return isValid;
}
