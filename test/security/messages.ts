// Secured messages that share no code with the product's writer. They are written in canonical form, so hashing is enough.
import { constants, createCipheriv, createHash, publicEncrypt, randomBytes, randomUUID, sign } from 'node:crypto';
import { SOAP11 } from '../helpers/soap.js';
import { alice, bank } from './parties.js';

const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
export const WSSE = `${OASIS}-wssecurity-secext-1.0.xsd`;
export const WSU = `${OASIS}-wssecurity-utility-1.0.xsd`;
export const DS = 'http://www.w3.org/2000/09/xmldsig#';
export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
const C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';

export const inSeconds = (seconds: number) => new Date(Date.now() + seconds * 1000).toISOString();
export const pay = (to = 'bob', operation = 'pay') => `<${operation} xmlns="urn:bank"><to>${to}</to></${operation}>`;
export const note = (text: string, id = 'note') =>
  `<note xmlns="urn:bank" xmlns:u="${WSU}" u:Id="${id}">${text}</note>`;
export const body = (content = pay()) => `<s:Body xmlns:s="${SOAP11}" xmlns:u="${WSU}" u:Id="body">${content}</s:Body>`;

export function stamp({ created = inSeconds(0), expires = inSeconds(300) } = {}) {
  const end = expires && `<u:Expires>${expires}</u:Expires>`;
  return `<u:Timestamp xmlns:u="${WSU}" u:Id="t${randomUUID()}"><u:Created>${created}</u:Created>${end}</u:Timestamp>`;
}

export const securityOf = (content: string, attributes = 's:mustUnderstand="1"') =>
  `<o:Security xmlns:o="${WSSE}" ${attributes}>${content}</o:Security>`;

export const message = (security: string, content = body(), headers = '') =>
  `<s:Envelope xmlns:s="${SOAP11}"><s:Header>${headers}${securityOf(security)}</s:Header>${content}</s:Envelope>`;

/** A signature over elements, after the token with its certificate. */
export function signature(elements: string[], { by = alice, hash = 'sha256', digest = 'sha256' } = {}) {
  const empty = (name: string, algorithm: string) => `<${name} Algorithm="${algorithm}"></${name}>`;
  const references = elements.map(
    (xml) =>
      `<Reference URI="#${/Id="([^"]+)"/.exec(xml)[1]}"><Transforms>${empty('Transform', C14N)}</Transforms>` +
      empty('DigestMethod', (digest === 'sha1' ? DS : XENC) + digest) +
      `<DigestValue>${createHash(digest).update(xml).digest('base64')}</DigestValue></Reference>`,
  );
  const kind = by.privateKey.asymmetricKeyType === 'ec' ? 'ecdsa' : 'rsa';
  const method = `${hash === 'sha1' ? DS : 'http://www.w3.org/2001/04/xmldsig-more#'}${kind}-${hash}`;
  const info = `<SignedInfo xmlns="${DS}">${empty('CanonicalizationMethod', C14N)}${empty('SignatureMethod', method)}${references.join('')}</SignedInfo>`;
  const value = sign(hash, Buffer.from(info), { key: by.privateKey, dsaEncoding: 'ieee-p1363' }).toString('base64');
  return (
    `<o:BinarySecurityToken xmlns:u="${WSU}" u:Id="cert">${by.raw.toString('base64')}</o:BinarySecurityToken>` +
    `<Signature xmlns="${DS}">${info}<SignatureValue>${value}</SignatureValue>` +
    '<KeyInfo><o:SecurityTokenReference><o:Reference URI="#cert"/></o:SecurityTokenReference></KeyInfo></Signature>'
  );
}

/** A message whose Body, Timestamp and headers are signed. */
export function signed({ content = pay(), timestamp = stamp(), headers = [], ...options } = {}) {
  const elements = [body(content), timestamp, ...headers].filter(Boolean);
  return message(timestamp + signature(elements, options), body(content), headers.join(''));
}

export function token({
  name = 'alice',
  password = 'opensesame',
  digest = false,
  nonce = randomBytes(16),
  created = inSeconds(0),
} = {}) {
  const secret = digest
    ? createHash('sha1')
        .update(nonce || '')
        .update(created)
        .update(password)
        .digest('base64')
    : password;
  const type = `${OASIS}-username-token-profile-1.0#Password${digest ? 'Digest' : 'Text'}`;
  return (
    `<o:UsernameToken xmlns:o="${WSSE}" Id="token"><o:Username>${name}</o:Username><o:Password Type="${type}">${secret}</o:Password>` +
    (nonce && `<o:Nonce>${nonce.toString('base64')}</o:Nonce>`) +
    (created && `<u:Created xmlns:u="${WSU}">${created}</u:Created>`) +
    '</o:UsernameToken>'
  );
}

/** An `EncryptedData` that holds its own key. */
export function encrypted(plain: string | Buffer, { to = bank, mode = 'gcm' } = {}) {
  const [key, iv] = [randomBytes(32), randomBytes(mode === 'gcm' ? 12 : 16)];
  const cipher = createCipheriv(`aes-256-${mode}`, key, iv);
  const bytes = [iv, cipher.update(plain), cipher.final(), ...(mode === 'gcm' ? [cipher.getAuthTag()] : [])];
  const method = (algorithm: string) => `<EncryptionMethod Algorithm="${algorithm}"></EncryptionMethod>`;
  const data = (value: Buffer) => `<CipherData><CipherValue>${value.toString('base64')}</CipherValue></CipherData>`;
  const wrapped = publicEncrypt({ key: to.certificate, padding: constants.RSA_PKCS1_OAEP_PADDING }, key);
  return (
    `<EncryptedData xmlns="${XENC}">${method(`${mode === 'gcm' ? 'http://www.w3.org/2009/xmlenc11#' : XENC}aes256-${mode}`)}` +
    `<d:KeyInfo xmlns:d="${DS}"><EncryptedKey>${method(`${XENC}rsa-oaep-mgf1p`)}${data(wrapped)}</EncryptedKey></d:KeyInfo>` +
    `${data(Buffer.concat(bytes))}</EncryptedData>`
  );
}

/** Changes one bit of the base64 text in an element: the first of its name, or a later one. */
export function withFlippedBit(xml: string, name: string, { nth = 0, at = 0 } = {}) {
  const [text] = [...xml.matchAll(new RegExp(`(?<=<${name}>)[^<]+`, 'g'))][nth];
  const bytes = Buffer.from(text, 'base64');
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  return xml.replace(text, bytes.toString('base64'));
}

export const basic = (credentials: string, encoding = 'utf8') => ({
  authorization: `Basic ${Buffer.from(credentials, encoding).toString('base64')}`,
});
