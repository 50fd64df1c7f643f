import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { envelopedSignature, requireSignature, signXml, verifyXml, x509Signature } from 'castile/security';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { cutOut, openTax } from '../security/enveloped/tax.js';
import { alice, authority, bank, party } from '../security/parties.js';
import { describePeer } from './support/peers.js';
import { AWKWARD, DS, EXCLUSIVE, INCLUSIVE, MORE, WSU, XENC } from './support/security.js';

const trust = authority.certificate;
const curved = party('curved', { issuer: authority });
const pathOf = writeFiles({ 'ca.pem': trust, 'alice.key': alice.key, 'alice.pem': alice.certificate });
const IDS = ['info', 'file', 'fileResponse', 'SignedProperties', 'KeyInfo', 'Object']
  .flatMap((name) => ['--id-attr:Id', name])
  .concat('--id-attr:ID', 'other', '--id-attr:id', 'other', '--id-attr:key', 'other');

function xmlsec(xml, ...args: string[]) {
  writeFileSync(pathOf('in.xml'), xml);
  return spawnSync('xmlsec1', [...args, ...IDS, pathOf('in.xml')], { encoding: 'utf8' });
}
const TRUSTING = ['--trusted-pem', pathOf('ca.pem'), '--enabled-key-data', 'x509'];
/** `OK`, or what xmlsec1 has against it. */
function verdict(xml, args = TRUSTING) {
  const { status, stderr } = xmlsec(xml, '--verify', ...args);
  return status === 0 ? 'OK' : `${stderr}\n${xml}`;
}
function signedByXmlsec(template) {
  const key = `${pathOf('alice.key')},${pathOf('alice.pem')}`;
  const { status, stderr } = xmlsec(template, '--sign', '--privkey-pem', key, '--output', pathOf('out.xml'));
  expect(status, stderr).toBe(0);
  return readFileSync(pathOf('out.xml'));
}

const ESCAPED = AWKWARD.replace(/[<&"]|(?<=]])>/g, (character) => `&#${character.charCodeAt(0)};`);
const documentWith = (inside = '', beside = '') => `<?xml version="1.0" encoding="UTF-8"?>\r
<?xml-stylesheet   href="a.xsl" ?>\r\n<!-- before <&> -->\r\n<?bare?>
<t:invoice xmlns:t="urn:tax" xmlns="urn:default" xmlns:unused="urn:unused" xmlns:v="urn:value" xml:lang="pt" xml:id="root" xml:base="http://example.org/a/">\r
  <info z='${'"'}' Id="a" kind="v:sale" b="${ESCAPED}&#9;&#10;&#13;">\r
    <who xmlns="">${ESCAPED}&#13;<!-- in <&> --><?in  a > b & c ?><![CDATA[<!--&]]><![CDATA[]]><?e?></who>
    <t:ext/>${inside}
  </info >${beside}
</t:invoice>\n<!-- after --><?after all?>\n`;
const DOCUMENT = documentWith();

const METHODS = ['inclusive', 'exclusive', 'inclusive-with-comments', 'exclusive-with-comments'];
const FORMS = [
  {},
  { xpointer: true, place: 'first', prefix: 'ds' },
  { place: { within: 'ext' }, prefix: 't', signatureId: 'mine' },
  { element: 'info' },
  { element: 'info', place: 'sibling' },
  { element: 'info', place: { after: 'who' }, prefix: 'ds', xpointer: true },
  { id: 'a', place: 'sibling', transforms: ['canonicalization'] },
  { id: 'a', place: 'sibling', transforms: [] },
  { id: 'a', transforms: ['enveloped'] },
  { id: 'root' },
];

const ENVELOPED = `<Transform Algorithm="${DS}enveloped-signature"/>`;
const transform = (algorithm: string, content = '') => `<Transform Algorithm="${algorithm}">${content}</Transform>`;
const reference = (uri: string, transforms = '') =>
  `<Reference URI="${uri}">${transforms && `<Transforms>${transforms}</Transforms>`}
    <DigestMethod Algorithm="${XENC}sha256"/><DigestValue/></Reference>`;
const template = (method: string, references: string, more = '') => `<Signature xmlns="${DS}">
  <SignedInfo><!-- a <note> --><?and this?>
    <CanonicalizationMethod Algorithm="${method}"/><SignatureMethod Algorithm="${MORE}rsa-sha256"/>${references}
  </SignedInfo><SignatureValue/><KeyInfo Id="key"><X509Data/></KeyInfo>${more}</Signature>`;
const C14N_11 = 'http://www.w3.org/2006/12/xml-c14n11';
const URIS = [INCLUSIVE, C14N_11]
  .flatMap((uri) => [uri, `${uri}#WithComments`])
  .concat(EXCLUSIVE, `${EXCLUSIVE}WithComments`);

describePeer('xmlsec1', 'xmlsec1', [['xmlsec1', '--version']], () => {
  it.each(METHODS.flatMap((canonicalization) => FORMS.map((form) => ({ canonicalization, ...form }))))(
    'verifies signXml with %j',
    (options) => {
      const signed = signXml(DOCUMENT, { ...alice.own, ...options });
      expect(verdict(signed)).toBe('OK');
      expect(verifyXml(signed, { trust })).toContain('日本');
    },
  );

  it('refuses a changed document', () => {
    expect(verdict(signXml(DOCUMENT, alice.own).replace('<?bare?>', ''))).toContain('FAIL');
  });

  it.each([
    { algorithm: 'rsa-sha1' },
    { algorithm: 'rsa-sha512', digest: 'sha384' },
    curved.own,
    { certificate: alice.certificate + trust, keyInfo: ['chain'] },
    { keyInfo: ['keyValue', 'issuerSerial', 'subjectName', 'certificate'] },
    { canonicalization: 'exclusive', id: 'a', inclusivePrefixes: ['#default', 'unused'] },
  ])('verifies other algorithms and keys (%#)', (options) => {
    expect(verdict(signXml(DOCUMENT, { ...alice.own, ...options }))).toBe('OK');
  });

  it('verifies by the KeyValue alone, and without a KeyInfo', () => {
    expect(verdict(signXml(DOCUMENT, { ...alice.own, keyInfo: ['keyValue'] }), [])).toBe('OK');
    expect(verdict(signXml(DOCUMENT, { ...alice.own, keyInfo: [] }), ['--pubkey-cert-pem', pathOf('alice.pem')])).toBe(
      'OK',
    );
  });

  it.each([['ID'], ['id'], ['xml:id'], ['key', 'key'], ['wsu:Id', undefined, ['--id-attr:Id', 'other']]])(
    'follows the id in %s',
    (attribute, idAttribute, args = []) => {
      const xml = `<r xmlns:wsu="${WSU}"><other ${attribute}="x"/></r>`;
      expect(verdict(signXml(xml, { ...alice.own, element: 'other', idAttribute }), [...TRUSTING, ...args])).toBe('OK');
    },
  );

  it.each([
    ['ISO-8859-1', (text) => Buffer.from(text, 'latin1')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-8', (text) => Buffer.from(`\uFEFF${text}`)],
  ])('agrees on bytes in %s, in both directions', (encoding, save) => {
    const saved = (inside = '') =>
      save(`<?xml version="1.0" encoding="${encoding}"?>\r\n<r>ñ\r\n&#x20AC;${inside}</r>`);
    expect(verdict(signXml(saved(), alice.own))).toBe('OK');
    expect(verifyXml(signedByXmlsec(saved(template(INCLUSIVE, reference('', ENVELOPED)))), { trust })).toBe(
      '<r>ñ\n€</r>',
    );
  });

  it.each([{}, { id: 'a' }, { id: 'a', place: 'sibling' }])('verifies all of three signatures with %j', (options) => {
    const signed = [alice, bank, curved].reduce((xml, { own }) => signXml(xml, { ...own, ...options }), DOCUMENT);
    for (const place of [1, 2, 3])
      expect(verdict(signed, [...TRUSTING, '--node-xpath', `(//*[local-name()='Signature'])[${place}]`])).toBe('OK');
  });

  it.each(URIS.flatMap((method) => ['', '#a', '#xpointer(/)', "#xpointer(id('a'))"].map((uri) => [method, uri])))(
    'signs for verifyXml with %s and the URI %j',
    (method, uri) => {
      const signed = signedByXmlsec(
        documentWith(template(method, reference(uri, ENVELOPED + transform(method)))),
      ).toString();
      const covered = verifyXml(signed, { trust });
      expect(covered).toMatch(uri.includes("'a'") || uri === '#a' ? /^<info .*<\/info>$/s : /^<\?xml-style.*all\?>$/s);
      expect(covered.includes('<!-- in')).toBe(uri.includes('xpointer') && method.endsWith('Comments'));
      expect(() => verifyXml(signed.replace('<?e?>', ''), { trust })).toThrow('has changed');
    },
  );

  it('signs as XAdES does, and verifyXml checks every reference', () => {
    const properties = `<Object><QualifyingProperties xmlns="http://uri.etsi.org/01903/v1.3.2#">
      <SignedProperties Id="props"><SigningTime>2020</SigningTime></SignedProperties></QualifyingProperties></Object>`;
    const references = reference('#props') + reference('#key') + reference('#a');
    const signed = signedByXmlsec(documentWith('', template(INCLUSIVE, references, properties))).toString();
    expect(verifyXml(signed, { trust })).toMatch(/^<info /);
    expect(() => verifyXml(signed.replace('>2020<', '>2021<'), { trust })).toThrow('"SignedProperties" has changed');
  });

  it('signs an Object of the signature itself', () => {
    const signed = signedByXmlsec(template(EXCLUSIVE, reference('#o'), '<Object Id="o">text</Object>'));
    expect(verifyXml(signed, { trust })).toBe(`<Object xmlns="${DS}" Id="o">text</Object>`);
  });

  it('signs with an XPath transform, which verifyXml refuses', () => {
    const xpath = transform('http://www.w3.org/TR/1999/REC-xpath-19991116', '<XPath>self::text()</XPath>');
    const signed = signedByXmlsec(documentWith(template(INCLUSIVE, reference('', ENVELOPED + xpath))));
    expect(() => verifyXml(signed, { trust })).toThrow(/REC-xpath-19991116", which is not supported/);
  });

  it.each(['inclusive', 'exclusive'])(
    'verifies an %s envelopedSignature, in the envelope and cut out',
    async (canonicalization) => {
      const inBody = ({ own }) => envelopedSignature({ ...own, canonicalization });
      const inside = [...TRUSTING, '--node-xpath', "//*[local-name()='Body']//*[local-name()='Signature']"];
      for (const [service, proxy] of [
        [[], []],
        [[requireSignature({ trust }), x509Signature(bank.own)], [x509Signature(alice.own)]],
      ]) {
        const call = await openTax(inBody(bank), ...service);
        const { request, reply } = await call('file', { text: AWKWARD }, { security: [inBody(alice), ...proxy] });
        for (const envelope of [request, reply]) expect(verdict(envelope, inside)).toBe('OK');
        for (const xml of [...cutOut(request, 'file'), ...cutOut(reply, 'fileResponse')])
          expect(verdict(xml)).toBe('OK');
      }
    },
  );

  it.each([{ standalone: true }, { reference: 'document' }])(
    'verifies each of a batch, cut out, with %j',
    async (options) => {
      const call = await openTax(envelopedSignature({ ...bank.own, element: 'fileResponse', optional: true }));
      const security = [envelopedSignature({ ...alice.own, element: 'info', each: true, ...options })];
      const invoice = ['a', 'b'].map((Id) => ({ info: { Id, text: AWKWARD } }));
      const { request } = await call('batch', { invoice }, { security });
      expect(cutOut(request, 'invoice').map((xml) => verdict(xml))).toEqual(['OK', 'OK']);
    },
  );
});
