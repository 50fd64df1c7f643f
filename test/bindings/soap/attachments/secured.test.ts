import { getService } from 'castile';
import { requireEncryption, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { expect, it } from 'vitest';
import { serve } from '../../../helpers/servers.js';
import { find } from '../../../helpers/soap.js';
import { alice, authority, bank } from '../../../security/parties.js';
import { ALL, bytes, SERVICE, split, WSDL } from './mime.js';

const DATA = bytes(ALL);
const signing = (party) => [x509Signature(party.own), requireSignature({ trust: authority.certificate })];
const encrypting = (party, peer) => [
  ...signing(party),
  x509Encryption({ certificate: peer.certificate }),
  requireEncryption({ key: party.key }),
];

/** A proxy with MTOM, and the messages that it has sent and received. */
async function connect(security, serviceSecurity) {
  const { base } = await serve(SERVICE, { security: { Archive: serviceSecurity } });
  const messages = [];
  const record = async (request, next) => {
    const response = await next(request);
    messages.push(...[request, response].map(({ headers, body }) => split(headers['content-type'], body)));
    return response;
  };
  const options = { location: `${base}/Archive`, mtom: true, security, interceptors: [record] };
  return { archive: await getService(WSDL, options), messages };
}
const signed = await connect(signing(alice), signing(bank));
const encrypted = await connect(encrypting(alice, bank), encrypting(bank, alice));

it('a signed message keeps its MTOM parts, and the signature covers them', async () => {
  expect((await signed.archive.echo({ data: DATA })).data).toStrictEqual(DATA);
  expect(signed.messages.map(({ parts }) => parts)).toMatchObject(Array(2).fill([{ content: ALL }]));

  const change = (request, next) =>
    next({ ...request, body: bytes(Buffer.from(request.body).toString('latin1').replace('pay 100', 'pay 900')) });
  const call = signed.archive.$with({ interceptors: [change] }).echo({ data: bytes('pay 100') });
  await expect(call).rejects.toMatchObject({ code: expect.stringContaining('FailedAuthentication') });
});

it('an encrypted Body holds its bytes, and leaves no part in the clear', async () => {
  expect((await encrypted.archive.echo({ data: DATA })).data).toStrictEqual(DATA);
  const seen = encrypted.messages.map(({ xml, parts }) => [find(xml, 'Body').children[0].name, parts]);
  expect(seen).toEqual(Array(2).fill(['EncryptedData', []]));
});

it('an attachment that a signature would not cover is not sent', async () => {
  await expect(signed.archive.echo({ ref: DATA })).rejects.toThrow('cannot be signed or encrypted');
});

it.each([signed, encrypted])(
  'a Blob is read first, and so is protected as bytes are (case %#)',
  async ({ archive }) => {
    const { data } = await archive.$with({ binary: 'blob' }).echo({ data: new Blob([DATA]) });
    expect(new Uint8Array(await data.arrayBuffer())).toEqual(new Uint8Array(DATA));
    const tooLarge = archive.$with({ limits: { maxAttachmentSize: 9 } }).echo({ data: new Blob([DATA]) });
    await expect(tooLarge).rejects.toMatchObject({ limit: 'maxAttachmentSize' });
  },
);
