import { getService, Holder } from 'castile';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { contract as shopContract } from './generated/shop.contract.js';
import type { ShopImplementation, ShopResponseHeaders, Status } from './generated/shop.js';
import { contract as tillContract } from './generated/till.contract.js';
import { Till } from './Till.js';

const implementation: ShopImplementation = {
  place(order, _coupon, context) {
    context.responseHeaders.Quota = context.requestHeaders.Session?.length;
    return order;
  },
  review(status) {
    status.value = 'paid';
  },
  split: () => ({ low: 1, high: 2 }),
};

const app = fastify();
await app.register(castile, {
  services: [
    { contract: shopContract, implementation, path: '/shop' },
    { contract: tillContract, implementation: Till },
  ],
  properties: { fee: '2' },
});
const base = await app.listen({ host: '127.0.0.1', port: 0 });

const responseHeaders = new Holder<ShopResponseHeaders | undefined>(undefined);
const shop = await getService(shopContract, { location: `${base}/shop` });
const order = await shop.$with({ headers: { Session: 'abc' }, responseHeaders }).place({
  id: 7,
  status: 'new',
  buyer: { $type: 'Company', name: 'A', staff: 3 },
  payment: { iban: 'X' },
  locker: 4,
  total: { $nil: true, currency: 'EUR' },
});
const id: number = order.id;
const status = new Holder<Status>('new');
await shop.review(status);
console.log([id, order.buyer.$type, order.locker, order.total?.currency, responseHeaders.value?.Quota, status.value].join(' '));

const till = await getService(tillContract, { location: `${base}/till` });
const opensAt = await till.price(-1).catch((error) => tillContract.isFault(error, 'Closed') && error.detail.opensAt);
console.log([await till.price(4), await till.price(0), opensAt].join(' '));
await app.close();
