import type { HttpCall, Login } from './protocol.js';
import { securityHeader } from './username-token.js';

const DIGEST_LINES = [
  'nonce=$(openssl rand -hex 16)',
  'created=$(date -u +%Y-%m-%dT%H:%M:%SZ)',
  'digest=$(printf %s "$nonce$created$SERVICE_PASSWORD" | openssl sha1 -binary | base64)',
];

/** One word of a POSIX shell, in which nothing is expanded. */
function quoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A security header for use inside a shell's single quotes. It closes and reopens them around each variable. */
function tokenText({ token }: Login): string {
  const expanded = (expression: string): string => `'"${expression}"'`;
  const asText = (variable: string): string => `<![CDATA[${expanded(variable)}]]>`;
  if (token !== 'digest') return securityHeader(asText('$SERVICE_USER'), asText('$SERVICE_PASSWORD'));
  return securityHeader(asText('$SERVICE_USER'), expanded('$digest'), {
    nonce: expanded('$(printf %s "$nonce" | base64)'),
    created: expanded('$created'),
  });
}

/** The call as a shell command. It takes credentials from the environment, so that it can be passed on. */
export function curlSnippet({ subpath, headers, body }: HttpCall, address: string, login: Login): string {
  const url = subpath === '' ? address : address.replace(/\/$/, '') + subpath;
  const data = body.map((piece) => quoted(piece).slice(1, -1)).join(tokenText(login));
  const words = [
    `curl ${/[[{]/.test(url) ? '--globoff ' : ''}${quoted(url)}`,
    ...(login.basic ? ['--user "$SERVICE_USER:$SERVICE_PASSWORD"'] : []),
    ...Object.entries(headers).map(([name, value]) => `--header ${quoted(`${name}: ${value}`)}`),
    `--data-raw '${data}'`,
  ];
  return [...(login.token === 'digest' ? DIGEST_LINES : []), words.join(' \\\n  ')].join('\n');
}
