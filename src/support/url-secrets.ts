// Takes the secrets out of URLs that are about to be shown. The text need not be a valid URL: errors quote those too.

export const MASK = '***';

const SECRET_NAME =
  /pass(?:word|wd|phrase|code)|pwd|token|secret|session|credential|authoriz|cookie|ticket|signature|assertion|(?:api|access|private|license|licence|subscription|auth)key|^(?:pass|pin|otp|sid|sig|jwt|cvv|cvc|auth|xauth)$/;
/** In a message these would be ordinary fields. In a query they are what services call their keys. */
const SECRET_PARAMETER = /key$|^(?:code|pw|hmac|hash)$/;

const folded = (name: string): string => name.toLowerCase().replace(/[-_. ]|%(?:2[0de]|5f)/g, '');

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(folded(name.slice(name.lastIndexOf(':') + 1)));
}

/** A password may hold `#`, `/`, `?` and `@` unescaped, and between quotes also spaces. A port is no password. */
const USER_INFO = [
  /("\w{1,16}:\/\/)[^\s"/?#:[]{0,256}:(?!\d*[/?"])(?:[^"\\\n]|\\.){0,2048}@/g,
  /(\w:\/\/)[^\s"/?#:[]{0,256}:(?!\d*[/?])[^\s"]{0,2048}@/g,
  /(\w:\/\/)[^\s"'<>/?#]{1,2048}@/g,
];
const PARAMETER = /([?&;#])([\w.%[\]-]{1,128})=/g;
const VALUE = /[^\s&"<>]*/y;
/** What a message puts after a URL: punctuation, or a line number. */
const AFTER_URL = /(?::\d{1,9}:|['),.:;]{1,3})$/;

/** Masks the secret parameters of queries, paths and fragments. */
export function maskParameters(text: string): string {
  let masked = '';
  let done = 0;
  for (const { 0: start, 2: name = '', index } of text.matchAll(PARAMETER)) {
    if (index < done || !(isSecretName(name) || SECRET_PARAMETER.test(folded(name)))) continue;
    VALUE.lastIndex = index + start.length;
    const value = VALUE.exec(text)?.[0].replace(AFTER_URL, '') ?? '';
    if (value === '') continue;
    masked += text.slice(done, index + start.length) + MASK;
    done = index + start.length + value.length;
  }
  return masked + text.slice(done);
}

/** Masks the user info and the secret parameters of each URL in a message. */
export function maskUrls(text: string): string {
  const hasUserInfo = text.includes('://') && text.includes('@');
  const shown = hasUserInfo ? USER_INFO.reduce((rest, pattern) => rest.replace(pattern, `$1${MASK}@`), text) : text;
  return shown.includes('=') ? maskParameters(shown) : shown;
}

/**
 * The same for one address, which may be mistyped: `ann:secret@host`, `htp:/ann:secret@host`, or such a text that
 * was taken for a file's name and resolved.
 */
export function maskAddress(address: string): string {
  const at = address.lastIndexOf('@');
  const isValid = /^\w+:\/\//.test(address) && URL.canParse(address);
  const userInfo = at < 0 || isValid ? null : /(?<=^|[/\\])[^/\\:]{0,256}:(?![/\\])/.exec(address.slice(0, at));
  return maskUrls(userInfo ? address.slice(0, userInfo.index) + MASK + address.slice(at) : address);
}

const DEEPEST_CAUSE = 8;
const ADDRESS_FIELDS = ['input', 'base', 'path', 'url', 'hostname'];

/** Masks the URLs in another library's error and in its causes, in place. What cannot be changed stays as it is. */
export function maskCauses(cause: unknown, depth = 0): void {
  try {
    if (typeof cause !== 'object' || cause === null || depth === DEEPEST_CAUSE) return;
    const own = (name: string): unknown => Object.getOwnPropertyDescriptor(cause, name)?.value;
    const original = own('message');
    if (typeof original !== 'string') return;
    let message = maskUrls(original);
    // Our own errors have a `path` that is no address.
    for (const name of 'expected' in cause ? [] : ADDRESS_FIELDS) {
      const value = own(name);
      const shown = typeof value === 'string' ? maskAddress(value) : value;
      if (shown === value) continue;
      Reflect.set(cause, name, shown);
      message = maskUrls(original.replaceAll(String(value), () => String(shown)));
    }
    if (message !== original) {
      const stack = String(Reflect.get(cause, 'stack')).replace(original, () => message);
      Object.assign(cause, { message, stack });
    }
    const { errors } = cause as { errors?: unknown };
    for (const inner of [own('cause'), ...(Array.isArray(errors) && depth < 2 ? errors.slice(0, 16) : [])])
      maskCauses(inner, depth + 1);
  } catch {
    // It is frozen, or cannot be looked at.
  }
}
