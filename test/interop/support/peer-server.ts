import { DateTime, getService, Holder, SoapFault, SoapHeader } from 'castile';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../../helpers/soap.js';
import { VERSIONS } from './peers.js';

/** A proxy to a peer's server, which has each contract at /name/version. */
export type Connect = (name: string, version: string) => ReturnType<typeof getService>;

/** For a server of our own contracts, which have a port for each version. */
export const connectByPort = (base: string, name: string, version: string) =>
  getService(`${base}/${name}/${version}?wsdl`, { port: `Soap${version.replace('.', '')}` });

const ITEM = { sku: 'A-1', count: 2n ** 53n + 3n, price: '19.90' };

/** Calls `reserve`, with holders in each style that has parameters. */
export async function reserve(stock, style: string, amount: bigint) {
  const responseHeaders = new Holder(undefined);
  const Session = new SoapHeader({ token: 't' }, { mustUnderstand: true });
  const proxy = stock.$with({ headers: { Session }, responseHeaders });
  if (style === 'bare')
    return { ...(await proxy.reserve({ item: ITEM, amount, note: 'soon' })), headers: responseHeaders.value };
  const [item, note] = [new Holder(ITEM), new Holder('soon')];
  const ticket = await proxy.reserve(item, amount, note);
  return { ticket, item: item.value, note: note.value, headers: responseHeaders.value };
}

export function describePeerServer(connect: Connect, styles: string[]) {
  describe.each(VERSIONS)('is called by Castile in SOAP %s', (version) => {
    const code = version === '1.1' ? 'Server' : 'Receiver';

    it.each(styles)('%s, with holders and headers', async (style) => {
      expect(await reserve(await connect(style, version), style, 2n)).toEqual({
        ticket: 't:A-1',
        item: { ...ITEM, count: 2n ** 53n + 1n },
        note: 'soon!',
        headers: { Session: { token: 't+' } },
      });
    });

    it.each(styles)('%s, with a declared fault', async (style) => {
      const fault = await failureOf(reserve(await connect(style, version), style, 2n ** 63n - 1n));
      expect(fault).toBeInstanceOf(SoapFault);
      expect(fault).toMatchObject({ code, reason: 'out of stock', faultName: 'Shortage' });
      expect(fault.detail).toEqual({ sku: 'A-1', missing: 9214364837600034812n });
    });

    it.each([
      ['0|absent|Animal', { numbers: [], animal: { name: 'Tom' } }],
      ['7|nil|Animal', { numbers: [7], phone: null, animal: { name: 'Tom' } }],
      ['6|555|Dog', { numbers: [1, 2, 3], phone: '555', animal: { $type: 'Dog', name: 'Rex', tricks: 2 } }],
    ])('values that it sees as %s', async (seen, fields) => {
      const samples = await connect('samples', version);
      const at = '2024-02-29T23:59:58+05:30';
      const text = '<a> & "é" 😀\n.';
      const sent = { ...fields, at: new DateTime(at), bytes: Uint8Array.of(0, 255, 16), text };
      const sample = new Holder(sent);
      expect(await samples.inspect(sample)).toBe(`1709231398|00ff10|${text}|${seen}`);
      expect(sample.value).not.toBe(sent);
      expect(JSON.parse(JSON.stringify(sample.value))).toEqual({ ...fields, at, bytes: 'AP8Q', text });
    });

    it('a one-way operation', async () => {
      const samples = await connect('samples', version);
      expect(await samples.announce(`closing ${version}`)).toBeUndefined();
      await expect.poll(() => samples.lastNotice(), { timeout: 30_000 }).toBe(`closing ${version}`);
    });

    it('an undeclared fault', async () => {
      const fault = await failureOf((await connect('samples', version)).crash());
      expect(fault).toBeInstanceOf(SoapFault);
      expect(fault).toMatchObject({ code, reason: 'it broke', faultName: undefined });
    });
  });
}
