// Books a trip: REST for the catalogue, JSON-RPC for the cart, and SOAP for the payments.
import { getService } from 'castile';

/** @import { ServiceProxy } from 'castile' */
/** @import { Payment } from './billing/Payment.js' */
/** @import { Catalogue } from './shop/Catalogue.js' */

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;
const catalogue = await /** @type {Promise<ServiceProxy<Catalogue>>} */ (
  getService(`${base}/catalogue`, 'binding.rest')
);
const cart = await getService(`${base}/cart`, 'binding.jsonrpc');
const payment = await /** @type {Promise<ServiceProxy<Payment>>} */ (getService(`${base}/payment?wsdl`));

for (const { code, title, price, currency } of await catalogue.search()) {
  console.log(`${title}: ${price} ${currency}`);
  await cart.add('Ada', code);
}
await cart.checkOut('Ada');
for (const { amount, currency, status } of await payment.statement('Ada'))
  console.log(`${amount} ${currency} ${status}`);
