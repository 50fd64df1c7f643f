// Books a trip: REST for the catalogue, JSON-RPC for the cart, and SOAP for the payments.
import { getService } from 'castile';

/** @template Service @typedef {import('castile').ServiceProxy<Service>} Proxy */

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;
/** @type {Proxy<import('./shop/Catalogue.js').Catalogue>} */
const catalogue = await getService(`${base}/catalogue`, 'binding.rest');
/** @type {Proxy<import('./shop/Cart.js').Cart>} */
const cart = await getService(`${base}/cart`, 'binding.jsonrpc');
/** @type {Proxy<import('./billing/Payment.js').Payment>} */
const payment = await getService(`${base}/payment?wsdl`);

for (const { code, title, price, currency } of await catalogue.search()) {
  console.log(`${title}: ${price} ${currency}`);
  await cart.add('Ada', code);
}
await cart.checkOut('Ada');
for (const { amount, currency, status } of await payment.statement('Ada'))
  console.log(`${amount} ${currency} ${status}`);
