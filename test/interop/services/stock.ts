import { SoapFault } from 'castile';

/** The `reserve` operation, which every contract has in its own style, and every peer's server implements alike. */
export function reserve(item, amount, note, { requestHeaders, responseHeaders }) {
  if (amount > item.value.count) {
    const detail = { sku: item.value.sku, missing: amount - item.value.count };
    throw new SoapFault({ reason: 'out of stock', faultName: 'Shortage', detail });
  }
  const { token } = requestHeaders.Session;
  responseHeaders.Session = { token: `${token}+` };
  item.value.count -= amount;
  note.value += '!';
  return `${token}:${item.value.sku}`;
}
