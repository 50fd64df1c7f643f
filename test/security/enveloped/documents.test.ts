import { signXml, verifyXml } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { alice, authority, bank, party } from '../parties.js';

const DS = 'http://www.w3.org/2000/09/xmldsig#';
const trust = authority.certificate;
const sign = (xml, options = {}) => signXml(xml, { ...alice.own, ...options });
const verify = (xml, options = {}) => verifyXml(xml, { trust, ...options });
const SIGNATURE = /<(ds:|)Signature [^>]*[^/]>.*<\/\1Signature>/s;
const refusal = (cause: string) =>
  expect.objectContaining({ code: 'UNTRUSTED', message: expect.stringContaining(cause) });

const INFO = '<info Id="a"><who>Ann</who><ext><x/></ext><ext/></info>';
const INVOICE = `<invoice xmlns="urn:tax">${INFO}<note/></invoice>`;
const SIGNED_INFO = '<info xmlns="urn:tax" Id="a"><who>Ann</who><ext><x></x></ext><ext></ext></info>';

describe('signXml', () => {
  it.each([
    [undefined, '<ext/>§</info>'],
    ['first', '<info Id="a">§<who>'],
    ['sibling', '</info>§<note/>'],
    [{ after: 'who' }, '</who>§<ext>'],
    [{ within: 'ext' }, '</ext><ext>§</ext></info>'],
    [{ within: '{urn:tax}invoice/note' }, '<note>§</note>'],
    [{ within: 'invoice', after: 'note' }, '<note/>§</invoice>'],
  ])('puts the signature at the place %j', (place, expected) => {
    const signed = sign(INVOICE, { element: 'info', place });
    expect(signed.replace(SIGNATURE, '§')).toContain(expected);
    expect(verify(signed)).toBe(SIGNED_INFO);
  });

  it('fills an empty Signature', () => {
    const signed = sign(INVOICE.replace('<note/>', `<note/><Signature xmlns="${DS}"/>`), { id: 'a' });
    expect(signed.replace(SIGNATURE, '§')).toBe(INVOICE.replace('<note/>', '<note/>§'));
    expect(verify(signed)).toBe(SIGNED_INFO);
  });

  const TEXT = `<?xml version='1.0' encoding="ENCODING"?>\r\n<?style  a?>\r\n<!-- c --><r  b = 'é'>\r\n\r<é Id="é">&#x20AC;<![CDATA[<]]></é >\r\n</r>\r\n`;
  it.each([
    ['UTF-8', (text) => text],
    ['UTF-8', (text) => `\uFEFF${text}`],
    ['UTF-8', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-8', (text) => Buffer.from(`\uFEFF${text}${' '.repeat(3000)}`)],
    ['ISO-8859-1', (text) => Buffer.from(text, 'latin1')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ])('changes nothing else in %s (%#)', (encoding, save) => {
    const text = TEXT.replace('ENCODING', encoding);
    const options = { element: 'é', place: 'sibling' };
    const [signature] = SIGNATURE.exec(sign(text, options));
    const signed = sign(save(text), options);
    expect(signed).toEqual(save(text.replace('</é >', `</é >${signature}`)));
    expect(verify(signed)).toBe('<é Id="é">€&lt;</é>');
    expect(verify(sign(save(text)))).toBe('<?style a?>\n<r b="é">\n\n<é Id="é">€&lt;</é>\n</r>');
  });

  it('gives an element the id that is asked for', () => {
    expect(verify(sign('<r><a/></r>', { element: 'a', id: '7' }))).toBe('<a Id="7"></a>');
    const idAttribute = '{urn:k}key';
    const signed = sign('<r><a/></r>', { element: 'a', id: 'k', idAttribute });
    expect(verify(signed, { idAttribute })).toBe('<a xmlns:id="urn:k" id:key="k"></a>');
    expect(() => verify(signed)).toThrow(refusal('the option idAttribute'));
  });

  it('keeps the declaration that only a value uses', () => {
    const xml = '<r xmlns:t="urn:t" xmlns:u="urn:u"><a ID="a" type="t:b"/></r>';
    expect(verify(sign(xml, { id: 'a', canonicalization: 'exclusive' }))).toBe(
      '<a xmlns:t="urn:t" ID="a" type="t:b"></a>',
    );
  });

  it.each([
    ['the whole document', {}],
    ['one element', { id: 'a' }],
    ['one element, beside it', { id: 'a', place: 'sibling' }],
  ])('keeps an earlier signature over %s valid', (_, options) => {
    const twice = signXml(sign(INVOICE, options), { ...bank.own, ...options });
    for (const { certificate } of [alice, bank]) expect(verify(twice, { trust: certificate })).toContain('Ann');
  });

  it.each([
    [INVOICE, { element: 'nothing' }, 'has no element "nothing"'],
    [INVOICE, { element: 'ext' }, 'more than one element "ext"'],
    [INVOICE, { element: 'note' }, '"note" has no id'],
    [INVOICE, { element: 't:info' }, 'a name without a prefix'],
    [INVOICE, { place: 'sibling' }, 'the root element can have no sibling'],
    [INVOICE, { place: { after: 'who' } }, '"invoice" has no child "who"'],
    [INVOICE, { place: { inside: 'who' } }, 'the option "place" must be'],
    [INVOICE, { transforms: ['canonicalization'] }, "needs 'enveloped'"],
    [INVOICE, { signatureId: 'a' }, 'already an id'],
    [INVOICE, { inclusivePrefixes: ['a'] }, 'is for an exclusive'],
    [INVOICE, { algorithm: 'ecdsa-sha256' }, 'cannot sign with a key of the type rsa'],
    [INVOICE.replace('<note', '<note id="a"'), { element: 'info' }, 'more than one element has the id "a"'],
    [sign(INVOICE), { place: 'first' }, 'would break the one that covers it'],
    [sign(INVOICE), { element: 'note', id: 'n' }, 'would break the signature that covers it'],
    ['<!DOCTYPE r><r/>', {}, 'DOCTYPE'],
    [{ invoice: 1 }, {}, 'takes XML as text or bytes'],
  ])('refuses what it cannot do (%#)', (xml, options, cause) => {
    expect(() => sign(xml, options)).toThrow(cause);
  });
});

describe('verifyXml', () => {
  const signed = sign(INVOICE, { element: 'info', place: 'sibling' });
  const [signature] = SIGNATURE.exec(signed);
  const forged = INFO.replace('Ann', 'Eve');

  it.each([
    ['text split by a comment', signed.replace('Ann', 'A<!-- -->nn')],
    ['an unsigned namesake', signed.replace(INFO, `${forged.replace('"a"', '"b"')}<aside>${INFO}</aside>`)],
    ['additions outside', signed.replace('<note/>', '<note>pay Eve</note>')],
  ])('gives only what was signed, in spite of %s', (_, xml) => {
    expect(verify(xml)).toBe(SIGNED_INFO);
  });

  it('covers comments only by an XPointer', () => {
    const options = { canonicalization: 'inclusive-with-comments' };
    expect(verify(sign('<!--a--><r>b<!--<&-->c</r>', options))).toBe('<r>bc</r>');
    expect(verify(sign('<!--a--><r>b<!--<&-->c</r>', { ...options, xpointer: true }))).toBe(
      '<!--a-->\n<r>b<!--<&-->c</r>',
    );
  });

  const inObject = `<Object><w xmlns="urn:tax">${INFO}</w></Object></Signature>`;
  it.each([
    ['no signature', INVOICE, 'it is not signed'],
    ['a changed value', signed.replace('Ann', 'Eve'), '"info" has changed'],
    ['an added instruction', signed.replace('Ann', 'A<?x?>nn'), '"info" has changed'],
    ['an instruction before the root', `<?x?>${sign(INVOICE)}`, '"invoice" has changed'],
    ['a second element with the id', signed.replace('<note/>', forged), 'more than one of its elements has the id "a"'],
    ['the id in another attribute', signed.replace('<note', '<note xml:id="a"'), 'more than one of its elements'],
    ['its element inside the signature', signed.replace(INFO, '').replace('</Signature>', inObject), 'lies inside'],
    ['a changed digest', signed.replace('<DigestValue>', '<DigestValue>AAAA'), 'does not verify'],
    ['a second SignedInfo', signed.replace('<SignatureValue>', '<SignedInfo/>$&'), 'more than one SignedInfo'],
    ['a reference to a file', signed.replace('"#a"', '"a.xml"'), 'outside the document'],
    ['a MAC', signed.replace('rsa-sha256', 'hmac-sha256'), 'not supported'],
    ['a DOCTYPE', `<!DOCTYPE invoice [<!ATTLIST who a CDATA "b">]>${signed}`, 'DOCTYPE'],
    ['a second root', `${signed}<more/>`, 'nothing may follow'],
    ['a stranger', signXml(INVOICE, party('eve').own), '"CN=eve", which is not trusted'],
    ['a stranger without a certificate', signXml(INVOICE, { ...party('eve').own, keyInfo: [] }), 'does not verify'],
    ['a stranger around it', signXml(signed, party('eve').own), 'which is not trusted'],
    ['an expired signer', signXml(INVOICE, party('old', { issuer: authority, days: -1 }).own), 'expired'],
    ['SHA-1', sign(INVOICE, { algorithm: 'rsa-sha1' }), 'rsa-sha1, which is weak'],
    ['too many signatures', signed.replace(signature, signature.repeat(17)), 'more than 16 signatures'],
  ])('refuses %s', (_, xml, cause) => {
    expect(() => verify(xml)).toThrow(refusal(cause));
  });

  it('takes allow and accept', () => {
    expect(verify(sign('<r/>', { algorithm: 'rsa-sha1' }), { allow: ['rsa-sha1', 'sha1'] })).toBe('<r></r>');
    expect(verify(signed, { accept: ({ subject }) => subject === 'CN=alice' })).toBe(SIGNED_INFO);
    expect(() => verify(signed, { accept: () => false })).toThrow(refusal('the option accept does not accept'));
  });

  it('judges the certificates at the time that it is given', () => {
    const old = signXml('<r/>', party('old', { issuer: authority, days: -1 }).own);
    expect(verify(old, { validAt: new Date(Date.now() - 36 * 3_600_000) })).toBe('<r></r>');
    expect(() => verify(signed, { validAt: new Date(0) })).toThrow(refusal('not yet valid'));
  });

  it('needs to be told which of several signed elements is meant', () => {
    const batch = sign('<b Id="b"><i Id="1"/><i Id="2"/><n/></b>', { element: 'i', each: true });
    expect(() => verify(batch)).toThrow(refusal('several signed elements'));
    expect(() => verify(batch, { element: 'i' })).toThrow(refusal('more than one element "i"'));
    expect(() => verify(batch, { element: 'n' })).toThrow(refusal('no signature refers to its "n"'));
    expect(verify(batch, { id: '2' })).toBe('<i Id="2"></i>');
    const whole = sign(batch, { element: 'b' });
    expect(verify(whole)).toMatch(/^<b Id="b"><i Id="1"><Signature/);
    expect(verify(whole, { id: '1' })).toBe('<i Id="1"></i>');
  });
});
