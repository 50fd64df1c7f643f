import { isSecretName, MASK, maskParameters } from '../support/url-secrets.js';

const DEEPEST_NESTING = 3;

/** Masks the passwords of URLs, and secret values in queries, forms and JSON. */
export function maskText(text: string): string {
  return (text.includes('?') ? maskParameters(text) : text)
    .replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, `$1${MASK}@`)
    .replace(/(?<![\w.-])([\w.-]+)=(?=([^\s&;"'<?]+))\2/g, (pair, name: string) =>
      isSecretName(name) ? `${name}=${MASK}` : pair,
    )
    .replace(/("([\w.-]+)"\s*:\s*)"(?:[^"\\]|\\.)*"?/g, (pair, start: string, name: string) =>
      isSecretName(name) ? `${start}"${MASK}"` : pair,
    );
}

export function maskHeader(name: string, value: string): string {
  if (name.endsWith('authorization')) return `${/^(?:Basic|Bearer|NTLM|Negotiate|Digest) /i.exec(value) ?? ''}${MASK}`;
  return isSecretName(name) || /(?:^|-)(?:key|auth)(?:-|$)/.test(name) ? MASK : maskText(value);
}

// A message in a log may be cut off or malformed, so this reads it more loosely than the XML reader does.
const TOKEN = /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<!--[\s\S]*?(?:-->|$)|<(?:[^<>"']|"[^"<]*"?|'[^'<]*'?)*>?|[^<]+/g;
const ATTRIBUTE = /(?<=\s)([^\s="']+)(\s*=\s*)("[^"]*"?|'[^']*'?|[^\s>]+)/g;
const DESCRIBES_ONLY = /^xmlns(?::|$)|(?:^|:)(?:type|nil|mustUnderstand|actor|role|EncodingType|ValueType|name|key)$/i;
/** How a signature is made and what it covers, which is what one needs to see when a peer refuses it. */
const DESCRIBES_SIGNATURE = /^(?:(?:Algorithm|PrefixList|(?:wsu|u):Id)\s*=|URI\s*=\s*["']#)/;
/** An attribute or an element that says what its neighbouring value is, as in `name="password"`. */
const LABEL = /(?:^|:)(?:name|key)$/i;

function maskAttributes(tag: string, isInSecret: boolean): string {
  return tag.replace(ATTRIBUTE, (whole, name: string, equals: string, value: string) => {
    if (DESCRIBES_ONLY.test(name) || DESCRIBES_SIGNATURE.test(whole)) return whole;
    return name + equals + (isInSecret || isSecretName(name) ? `"${MASK}"` : maskText(value));
  });
}

function isLabelledSecret(tag: string): boolean {
  return [...tag.matchAll(ATTRIBUTE)].some(
    ([, name = '', , value = '']) => LABEL.test(name) && isSecretName(value.slice(1, -1)),
  );
}

/** Text may be a document itself, escaped or in a CDATA section. */
function maskContent(token: string, nesting: number): string {
  const wrapped = /^(<!\[CDATA\[|<!--)([\s\S]*?)(\]\]>|-->|)$/.exec(token);
  if (!wrapped && !token.includes('&lt;')) return maskText(token);
  if (nesting === DEEPEST_NESTING) return MASK;
  if (wrapped) return wrapped[1] + maskXml(wrapped[2] ?? '', nesting + 1) + wrapped[3];
  const inner = token
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&quot;', '"')
    .replaceAll('&apos;', "'")
    .replaceAll('&amp;', '&');
  const masked = maskXml(inner, nesting + 1);
  return masked === inner ? token : masked.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Masks secret attributes, and all the text and values inside secret elements. The markup stays. */
export function maskXml(xml: string, nesting = 0): string {
  let secretDepth = 0;
  let element = '';
  let followsSecretLabel = false;
  return xml.replace(TOKEN, (token) => {
    if (token.startsWith('</')) {
      if (secretDepth > 0) secretDepth--;
      element = '';
      return token;
    }
    if (!token.startsWith('<') || /^<!(?:\[CDATA\[|--)/.test(token)) {
      if (token.trim() === '') return token;
      if (secretDepth > 0) return MASK;
      if (LABEL.test(element)) followsSecretLabel = isSecretName(token.trim());
      return maskContent(token, nesting);
    }
    if (/^<[?!]/.test(token)) return token;
    element = /^<([^\s/>]*)/.exec(token)?.[1] ?? '';
    const isSecret = secretDepth > 0 || followsSecretLabel || isSecretName(element) || isLabelledSecret(token);
    followsSecretLabel = false;
    if (isSecret && !token.endsWith('/>')) secretDepth++;
    return maskAttributes(token, isSecret);
  });
}
