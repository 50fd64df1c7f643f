// The STR transform digests the token that a reference leads to, and never the reference itself.
import { createHash, sign } from 'node:crypto';
import { requireSignature } from 'castile/security';
import { expect, it } from 'vitest';
import { openBank } from './bank.js';
import { body, DS, message, note, signature, stamp, WSSE, WSU } from './messages.js';
import { alice, authority } from './parties.js';

const profile = (name: string) => WSSE.replace('wssecurity-secext-1.0.xsd', name);
const service = await openBank(requireSignature({ trust: authority.certificate }));
const LIMIT = note('at most 10');

const reference = (content = '') =>
  `<o:SecurityTokenReference xmlns:o="${WSSE}" xmlns:u="${WSU}" u:Id="str">${content}</o:SecurityTokenReference>`;

/** A Timestamp, and a signature over it, the Body, a header, and through `reference` the signer's certificate. */
function secured() {
  const timestamp = stamp();
  const implied = `<o:BinarySecurityToken xmlns="" xmlns:o="${WSSE}" ValueType="${profile('x509-token-profile-1.0#X509v3')}">${alice.raw.toString('base64')}</o:BinarySecurityToken>`;
  const indirect =
    `<Reference URI="#str"><Transforms><Transform Algorithm="${profile('soap-message-security-1.0#STR-Transform')}">` +
    `<o:TransformationParameters xmlns:o="${WSSE}"><CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"></CanonicalizationMethod></o:TransformationParameters>` +
    '</Transform></Transforms><DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"></DigestMethod>' +
    `<DigestValue>${createHash('sha256').update(implied).digest('base64')}</DigestValue></Reference>`;
  const xml = signature([body(), timestamp, LIMIT]).replace('</SignedInfo>', `${indirect}$&`);
  const [info] = new RegExp(`<SignedInfo xmlns="${DS}">.*</SignedInfo>`).exec(xml);
  const value = sign('sha256', Buffer.from(info), alice.privateKey).toString('base64');
  return timestamp + xml.replace(/(?<=<SignatureValue>)[^<]+/, value);
}

it("a signature may cover its signer's certificate through a reference", async () => {
  const { headers } = await service.accepts(message(reference() + secured(), body(), LIMIT));
  expect(Object.values(headers)).toEqual(['at most 10']);
});

it('a signed header cannot be hidden in that reference', async () => {
  await service.refuses(message(reference(LIMIT) + secured()), 'its signed "note" is not in its place');
});

it('that reference does not pass for a signed header', async () => {
  await service.refuses(message(secured(), body(), LIMIT + reference('anything')), 'is not signed');
});
