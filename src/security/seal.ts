import type { X509Certificate } from 'node:crypto';
import type { Requirement } from '../contract/policy.js';
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { isAddressingNamespace } from '../envelope/addressing.js';
import { writeEnvelope } from '../envelope/envelope.js';
import type { OutgoingMessage } from '../envelope/message.js';
import { usageError } from '../support/errors.js';
import { encryptBody } from './encrypt.js';
import { writeTimestamp } from './freshness.js';
import { WSSE, WSU } from './names.js';
import { DEFAULT_LIFETIME, type Settings, type Signer } from './settings.js';
import { newId, withId, writeSignature } from './sign.js';
import { writeUsernameToken } from './username-token.js';

function lifetimeOf({ timestamp, x509Signature }: Settings): number | undefined {
  return timestamp?.lifetime ?? (x509Signature?.timestamp ? DEFAULT_LIFETIME : undefined);
}

/** What the messages that are sealed with these settings have. */
export function providedBy(settings: Settings): Requirement[] {
  const provided: (Requirement | false | undefined)[] = [
    settings.usernameToken && 'usernameToken',
    settings.usernameToken?.digest && 'passwordDigest',
    lifetimeOf(settings) !== undefined && 'timestamp',
    settings.x509Signature && 'signature',
    settings.x509Encryption && 'encryption',
  ];
  return provided.filter((requirement) => typeof requirement === 'string');
}

function signsHeader({ headers }: Signer, xml: string): boolean {
  return (
    headers === 'all' ||
    (headers === 'addressing' && withFragment(xml, ({ namespace }) => isAddressingNamespace(namespace)))
  );
}

function securityHeader({ dialect }: OutgoingMessage, { securityHeader: options }: Settings, content: string): string {
  const { prefix, roleAttribute } = dialect;
  const flag = options?.mustUnderstand === false ? '' : ` ${prefix}:mustUnderstand="${dialect.mustUnderstand}"`;
  const role = options?.role === undefined ? '' : ` ${prefix}:${roleAttribute}="${attributeText(options.role)}"`;
  return `<wsse:Security xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}"${flag}${role}>${content}</wsse:Security>`;
}

function checkSealable({ headers, parts }: OutgoingMessage, { x509Signature, x509Encryption }: Settings): void {
  if (parts?.hasAttachments && (x509Signature || x509Encryption))
    throw usageError('attachments outside the envelope cannot be signed or encrypted; only MTOM parts can');
  if (
    headers.some((xml) =>
      withFragment(
        xml,
        (reader) =>
          reader.is(WSSE, 'Security') && !reader.attributes.some(({ name }) => name === 'actor' || name === 'role'),
      ),
    )
  )
    throw usageError(
      'a message has one Security header: give the option security or a header of your own, but not both',
    );
}

/**
 * An envelope with its security header. It is signed first, and then encrypted.
 * @param peer The certificate to encrypt for, where the settings have none.
 */
export function seal(message: OutgoingMessage, settings: Settings, peer?: X509Certificate): string {
  const { dialect, parts } = message;
  const { usernameToken, x509Signature: signer, x509Encryption: encryptor } = settings;
  checkSealable(message, settings);
  const respell = (xml: string): string => dialect.choice?.respell(xml) ?? xml;
  const wsu = dialect.choice?.prefixOf('wsu') ?? 'wsu';
  const lifetime = lifetimeOf(settings);
  const timestamp = lifetime === undefined ? undefined : withId(respell(writeTimestamp(lifetime)), wsu);
  const token = usernameToken && withId(respell(writeUsernameToken(usernameToken)), wsu);
  const headers = message.headers.map((xml) =>
    signer && signsHeader(signer, xml) ? withId(xml, wsu) : { id: undefined, xml },
  );
  const bodyId = newId('Body');
  const bodyAttributes = signer ? ` xmlns:${wsu}="${WSU}" ${wsu}:Id="${bodyId}"` : '';

  let signature = '';
  if (signer) {
    const { prefix, tagPrefix, declarations } = dialect;
    const body = `<${tagPrefix}Body${declarations}${bodyAttributes}>${message.body}</${tagPrefix}Body>`;
    const elements = [
      { id: bodyId, xml: body },
      timestamp,
      ...headers,
      signer.headers === 'all' ? token : undefined,
    ].flatMap((element) =>
      element?.id === undefined ? [] : [{ id: element.id, xml: parts?.inlined(element.xml) ?? element.xml }],
    );
    signature = writeSignature(signer, elements, [prefix, dialect.choice?.prefixOf('wsse') ?? 'wsse', wsu]);
  }
  const recipient = encryptor?.certificate ?? peer;
  if (encryptor && !recipient) throw new RangeError('there is no certificate to encrypt for');
  const encrypted =
    encryptor && recipient && message.body !== ''
      ? encryptBody(parts?.absorbed(message.body) ?? message.body, encryptor, recipient)
      : { header: '', body: message.body };
  const content = `${timestamp?.xml ?? ''}${token?.xml ?? ''}${encrypted.header}${signature}`;
  const all = [...headers.map(({ xml }) => xml), respell(securityHeader(message, settings, content))];
  return writeEnvelope(dialect, all, encrypted.body, '', bodyAttributes);
}
