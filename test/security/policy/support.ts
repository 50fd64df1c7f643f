// Policies for `ping`, and what a request under one looks like.
import { createHash, createHmac } from 'node:crypto';
import { failureOf, find, findAll, parse } from '../../helpers/soap.js';
import { guarded, sp, TIMESTAMP } from '../../wsdl/policies.js';
import { connect, lastRequest, PONG, replyWith, stub } from '../../wsdl/support.js';

export const WSA = 'http://www.w3.org/2005/08/addressing';
export const ADDRESSING = '<wsam:Addressing/>';
export const flags = (...names: string[]) => names.map((name) => `<sp:${name}/>`).join('');
export const suite = (name = 'Basic256Sha256') => sp('AlgorithmSuite', flags(name));
export const header = (name: string, namespace = WSA) => `<sp:Header Name="${name}" Namespace="${namespace}"/>`;
export const SIGNED_TO = `<sp:SignedParts>${header('To')}</sp:SignedParts>`;

export const token = (name: string, when: string, ...content: string[]) =>
  sp(name, ...content).replace('>', ` sp:IncludeToken="urn:any/IncludeToken/${when}">`);
export const OWN_X509 = token('X509Token', 'AlwaysToRecipient');
export const THEIR_X509 = token('X509Token', 'Never');

export const overTls = (algorithms = suite(), https = '') =>
  sp('TransportBinding', sp('TransportToken', sp('HttpsToken', https)), algorithms, TIMESTAMP);
export const asymmetric = (content = '', { own = OWN_X509, theirs = THEIR_X509, algorithms = suite() } = {}) =>
  sp('AsymmetricBinding', sp('InitiatorToken', own), sp('RecipientToken', theirs), algorithms, TIMESTAMP, content);

/** Calls `ping` under a policy, and gives the request. What becomes of the reply does not matter. */
export async function requestUnder(policy: string, security: unknown[], options = {}) {
  replyWith(PONG);
  const before = stub.requests.length;
  const { proxy } = await connect(guarded(policy), { security, ...options });
  await proxy.ping('a').catch((error) => {
    if (stub.requests.length === before) throw error;
  });
  return inspect(lastRequest().body);
}

/** The message of the `POLICY_UNMET` that a call fails with, having sent nothing. */
export async function refusalUnder(policy: string, security: unknown[], options = {}) {
  const before = stub.requests.length;
  const { code, message } = await failureOf(requestUnder(policy, security, options));
  return code === 'POLICY_UNMET' && stub.requests.length === before ? message : `${code}, not a refusal`;
}

export function inspect(xml: string) {
  const root = parse(xml);
  const nameAt = (id: string) => new RegExp(`<(?:\\w+:)?(\\w+)[^<>]*Id="${id}"`).exec(xml)?.[1];
  return {
    xml,
    text: (name: string) => find(root, name)?.text,
    layout: find(root, 'Security')?.children.map(({ name }) => name) ?? [],
    /** For each signature, the names of what it covers. */
    signed: [...xml.matchAll(/<ds:SignedInfo.*?<\/ds:SignedInfo>/gs)].map(([info]) =>
      [...info.matchAll(/<ds:Reference URI="#([^"]+)"/g)].map(([, id]) => nameAt(id)).sort(),
    ),
    algorithms: [
      ...new Set(
        [...xml.matchAll(/(?:Signature|Digest|Encryption)Method Algorithm="[^"#]*#([^"]*)/g)].map(([, name]) => name),
      ),
    ].sort(),
    count: (name: string) => findAll(root, name).length,
  };
}

/** RFC 2246's P_hash with SHA-1. */
export function pSha1(secret: Buffer, seed: Buffer, length: number) {
  const mac = (...data: Buffer[]) => createHmac('sha1', secret).update(Buffer.concat(data)).digest();
  let [a, output] = [mac(seed), Buffer.alloc(0)];
  while (output.length < length) [a, output] = [mac(a), Buffer.concat([output, mac(a, seed)])];
  return output.subarray(0, length);
}

/** Whether the request's one signature is this key's HMAC. Its SignedInfo is sent in canonical form. */
export function isSignedWith(xml: string, key: Buffer, hash = 'sha256') {
  const [info] = /<ds:SignedInfo.*?<\/ds:SignedInfo>/s.exec(xml) ?? [''];
  return xml.includes(`<ds:SignatureValue>${createHmac(hash, key).update(info).digest('base64')}<`);
}

export const sha256 = (text: string) => createHash('sha256').update(text).digest('base64');

/** With line ends, quotes and prefixes that any rewriting would change. */
export const assertion = (version = '2.0', content = '') =>
  version === '2.0'
    ? `<s:Assertion  xmlns:s='urn:oasis:names:tc:SAML:2.0:assertion' ID='a1'>\r\n<s:Issuer>a&#x20;b</s:Issuer><!-- c --><wsse:X xmlns:wsse="urn:x"/>${content}</s:Assertion>`
    : `<Assertion xmlns="urn:oasis:names:tc:SAML:1.0:assertion" AssertionID="a1">${content}</Assertion>`;
