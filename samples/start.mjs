// Serves the samples that need no keys, on the port that PORT names or on 8080. `npm start` runs this.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { castile } from 'castile/fastify';
import fastify from 'fastify';

const HOST = '127.0.0.1';
const FOLDERS = ['weather', 'email', 'orders', 'stock-quote'];
const SERVICES = ['WeatherService', 'EmailService', 'OrderService', 'StockQuoteService', 'ExchangeRateService'];

/** @param {string} message */
function fail(message) {
  console.error(message);
  return process.exit(1);
}

/**
 * The stock quote is told its reference's address at start, so PORT=0 has to become a real port before then.
 * The placeholder keeps other programs from taking it meanwhile.
 */
const placeholder = createServer();
async function reservePort() {
  await once(placeholder.listen(0, HOST), 'listening');
  return /** @type {import('node:net').AddressInfo} */ (placeholder.address()).port;
}

const wanted = process.env.PORT || '8080';
if (!/^\d+$/.test(wanted) || Number(wanted) > 65535) fail(`PORT must be a number from 0 to 65535, not "${wanted}"`);
const port = Number(wanted) || (await reservePort());
const base = `http://${HOST}:${port}`;

const app = fastify({ logger: { level: 'warn' } });
await app.register(castile, {
  services: FOLDERS.map((folder) => new URL(folder, import.meta.url)),
  properties: { ratesUrl: `${base}/ExchangeRateService` },
  explorer: true,
});
if (placeholder.listening) await once(placeholder.close(), 'close');
await app.listen({ host: HOST, port }).catch((error) => {
  const cause = error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${error.code})`;
  fail(`port ${port} ${cause}; choose another, as in PORT=${port === 8081 ? 8082 : 8081} npm start`);
});

const request =
  '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><getQuote xmlns="http://StockQuoteService">' +
  '<ticker>ACME</ticker><currency>EUR</currency></getQuote></Body></Envelope>';

console.log(`The samples are served at:
${SERVICES.map((name) => `  ${base}/${name}?wsdl`).join('\n')}

Open ${base}/ in a browser to try them.

In another terminal, try:
  ${port === 8080 ? '' : `PORT=${port} `}node samples/weather/client.mjs
  curl ${base}/StockQuoteService -H 'Content-Type: text/xml' -d '${request}'`);
