// The Orders workload: one `approve` call that carries an order with a given number of lines.
import { fileURLToPath } from 'node:url';

export const inBench = (name) => fileURLToPath(new URL(name, import.meta.url));
export const HEADERS = { 'content-type': 'text/xml; charset=utf-8', soapaction: '"urn:bench:orders:approve"' };

const DESCRIPTIONS = [
  'Steel bolt, zinc plated',
  'Nuts & washers, 200 pack',
  'Câble réseau blindé 5 m',
  'Hinge, left hand',
];

export function orderOf(lines) {
  const line = Array.from({ length: lines }, (_, i) => ({
    number: i + 1,
    sku: `SKU-${100000 + i * 7}`,
    description: DESCRIPTIONS[i % DESCRIPTIONS.length],
    quantity: 1 + (i % 40),
    price: `${1 + (i % 900)}.${10 + (i % 89)}`,
    weight: (1 + (i % 64)) / 8,
    ...(i % 3 === 0 && { gift: true }),
  }));
  return {
    id: '9007199254740993',
    customer: 'Example Trading Ltd',
    placed: '2026-03-01T09:30:00Z',
    status: 'Created',
    line,
  };
}

/** The request; or with other names, the response. */
export function envelopeOf(lines, wrapper = 'approve', child = 'order') {
  const fields = (object) =>
    Object.entries(object)
      .map(([name, value]) => `<o:${name}>${String(value).replace('&', '&amp;')}</o:${name}>`)
      .join('');
  const { line, ...head } = orderOf(lines);
  const items = line.map(({ number, ...rest }) => `<o:line number="${number}">${fields(rest)}</o:line>`).join('');
  return Buffer.from(
    '<?xml version="1.0" encoding="UTF-8"?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:o="urn:bench:orders">' +
      `<s:Body><o:${wrapper}><o:${child}>${fields(head)}${items}</o:${child}></o:${wrapper}></s:Body></s:Envelope>`,
  );
}

/** Posts an order, and fails unless it comes back approved and whole. */
export async function approve(url, body) {
  const reply = await (await fetch(url, { method: 'POST', headers: HEADERS, body })).text();
  if (!reply.includes('Approved') || reply.split('SKU-').length !== String(body).split('SKU-').length) {
    throw new Error(`a wrong reply from ${url}: ${reply.slice(0, 300)}`);
  }
}
