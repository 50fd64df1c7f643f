import {
  envelopedSignature,
  fromPolicy,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  usernameToken,
  verifyXml,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { describe, expect, it } from 'vitest';
import { SOAP11 } from '../../helpers/soap.js';
import { alice, authority, bank } from '../parties.js';
import { cutOut, DS, openTax } from './tax.js';

const trust = authority.certificate;
const signsReplies = envelopedSignature({ ...bank.own, element: 'fileResponse', optional: true });
const call = await openTax(signsReplies);
const signing = (options = {}, ...more) => ({ security: [...more, envelopedSignature({ ...alice.own, ...options })] });
const FILE = { Id: 'r1', text: 'a&b' };

function expectValidInAndOut(envelope: string, name: string) {
  const signed = verifyXml(envelope, { trust });
  expect(verifyXml(cutOut(envelope, name)[0], { trust })).toBe(signed);
  return signed;
}

describe('on a proxy', () => {
  it('fills the place that the schema requires, and adds no header', async () => {
    const { request, result } = await call('file', FILE, signing({ element: 'file' }));
    expect(result.text).toBe('filed a&b');
    expect(request).toMatch(new RegExp(`text><Signature xmlns="${DS}"><SignedInfo>.*<Reference URI="#r1">`));
    expect(request).not.toContain('Header');
    expect(expectValidInAndOut(request, 'file')).toMatch(/^<(\w+:)?file .*Id="r1"><(\w+:)?text>a&amp;b<[^<]*<[^<]*$/);
  });

  it('leaves a required signature missing without the measure', async () => {
    await expect(call('file', FILE)).rejects.toMatchObject({ name: 'ValidationError' });
  });

  it('still misses any other element', async () => {
    await expect(call('file', { Id: 'r1' }, signing())).rejects.toThrow(/text/);
  });

  it("signs the Body's child by default, and gives it an id", async () => {
    const { request } = await call('file', { text: 'x' }, signing());
    expect(expectValidInAndOut(request, 'file')).toMatch(/ Id="id-[\w-]+"/);
  });

  it.each([
    [{ canonicalization: 'exclusive' }, {}],
    [{ canonicalization: 'exclusive', inclusivePrefixes: ['soap'] }, {}],
    [{}, { soapVersion: '1.2' }],
    [{ prefix: 'ds' }, { prefixes: { '': 'urn:tax', s: SOAP11 } }],
    [{}, { prefixes: { '': SOAP11, t: 'urn:tax' } }],
  ])('holds in the envelope and cut out of it, with %j and %j', async (options, callOptions) => {
    expectValidInAndOut((await call('file', FILE, { ...signing(options), ...callOptions })).request, 'file');
  });

  it('signs each of a batch beside its element, with none of the prefixes of the envelope', async () => {
    const invoice = ['a', 'b'].map((Id) => ({ info: { Id, text: Id } }));
    const options = { ...signing({ element: 'info', each: true, standalone: true }), prefixes: { '': 'urn:tax' } };
    const { request } = await call('batch', { invoice }, options);
    expect(cutOut(request, 'invoice').map((xml) => verifyXml(xml, { trust }))).toEqual([
      '<info xmlns="urn:tax" Id="a"><text>a</text></info>',
      '<info xmlns="urn:tax" Id="b"><text>b</text></info>',
    ]);
    expect(cutOut(request, 'batch')[0]).not.toContain(SOAP11);
    await expect(call('batch', { invoice }, signing({ element: 'info', id: 'a' }))).rejects.toThrow(
      '"invoice" must hold a Signature',
    );
  });

  it('signs the element as a whole document', async () => {
    const { request } = await call('file', { text: 'x' }, signing({ reference: 'document' }));
    expect(request).toContain('URI=""');
    expect(verifyXml(cutOut(request, 'file')[0], { trust })).not.toContain('Id=');
  });

  it('covers an MTOM part as base64, and still sends it as a part', async () => {
    const scan = Buffer.alloc(3000, 'scan');
    const { request } = await call('file', { ...FILE, scan }, { ...signing(), mtom: true });
    const envelope = cutOut(request, 'Envelope')[0];
    expect(envelope).toContain('xop:Include');
    expectValidInAndOut(envelope.replace(/<xop:Include[^>]*>/, scan.toString('base64')), 'file');
  });

  it('sends no message without its element, unless that is optional', async () => {
    await expect(call('status', { text: 'x' }, signing({ element: 'file' }))).rejects.toThrow('has no element "file"');
    const { request } = await call('status', { text: 'x' }, signing({ element: 'file', optional: true }));
    expect(request).not.toContain(DS);
  });
});

describe('on a service', () => {
  it('signs replies, and is enough by itself', async () => {
    const { reply } = await call('file', FILE, signing());
    expect(reply).not.toContain('Header');
    expect(expectValidInAndOut(reply, 'fileResponse')).toContain('filed a&amp;b');
  });

  it('sends a fault as it is', async () => {
    await expect(call('file', { text: 'fail' }, signing())).rejects.toMatchObject({ name: 'SoapFault' });
  });
});

describe('with other measures', () => {
  it('holds under a signature in the header, in both directions', async () => {
    const secured = await openTax(requireSignature({ trust }), x509Signature(bank.own), signsReplies);
    const { request, reply } = await secured(
      'file',
      FILE,
      signing({}, x509Signature(alice.own), requireSignature({ trust })),
    );
    for (const [envelope, element] of [
      [request, 'file'],
      [reply, 'fileResponse'],
    ])
      expect(verifyXml(envelope, { trust, element })).toBe(verifyXml(cutOut(envelope, element)[0], { trust }));
  });

  it('holds beside fromPolicy', async () => {
    const secured = await openTax(requireSignature({ trust }), x509Signature(bank.own), signsReplies);
    const { request } = await secured('file', FILE, signing({}, fromPolicy({ ...alice.own, trust })));
    expect(request).toContain('BinarySecurityToken');
    expect(verifyXml(request, { trust, element: 'file' })).toBe(verifyXml(cutOut(request, 'file')[0], { trust }));
  });

  it('is made before the Body is encrypted', async () => {
    const users = { alice: 'secret' };
    const secured = await openTax(requireEncryption({ key: bank.key }), requireUsernameToken({ users }), signsReplies);
    const others = [
      x509Encryption({ certificate: bank.certificate }),
      usernameToken({ username: 'alice', password: 'secret', digest: true }),
    ];
    const { request, reply } = await secured('file', FILE, signing({}, ...others));
    expect(request).not.toContain('SignedInfo');
    expectValidInAndOut(reply, 'fileResponse');
  });
});
