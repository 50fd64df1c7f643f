// @module-tag process
import { join } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { run, startCastile, startServer } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, find, findAll, parse, post, XSI } from '../helpers/soap.js';

const START = join(ROOT, 'samples/start.mjs');
const withPort = (port: string) => ({ env: { ...process.env, PORT: port }, cwd: writeFiles()() });
const portOf = (base: string) => new URL(base).port;

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer(process.execPath, [START], withPort('0'));
  await vi.waitUntil(() => /curl .*\n/.test(server.output.stdout), 20_000);
});

async function runClient(sample: string, base = server.base) {
  const client = join(ROOT, 'samples', sample, 'client.mjs');
  const { code, stdout, stderr } = await run(process.execPath, [client], withPort(portOf(base)));
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout.trimEnd().split('\n');
}

describe('npm start', () => {
  it('prints a working WSDL address for each service', async () => {
    const urls = server.output.stdout.match(/http:\S+\?wsdl/g);
    expect(urls).toHaveLength(5);
    for (const url of urls) {
      const wsdl = parse(await (await fetch(url)).text());
      expect(find(wsdl, 'address').attributes.location).toBe(url.replace('?wsdl', ''));
    }
    expect(server.output.stderr).toBe('');
  });

  it('does not serve the bank, which needs its protection', async () => {
    expect((await fetch(`${server.base}/BankService?wsdl`)).status).toBe(404);
  });

  it('prints a client to run', async () => {
    const [, port, script] = /PORT=(\d+) node (\S+)/.exec(server.output.stdout);
    expect((await run(process.execPath, [script], { ...withPort(port), cwd: ROOT })).stdout).toContain('SOAP: CA 65');
  });

  it('prints a request to send', async () => {
    const [, url, type, body] = /curl (\S+) -H 'Content-Type: ([^']+)' -d '([^']+)'$/m.exec(server.output.stdout);
    const { xml } = await post(url, body, { 'content-type': type });
    expect(find(xml, 'price').text).toBe('70');
  });

  it('says in one line that the port is in use', async () => {
    const port = portOf(server.base);
    expect(await run(process.execPath, [START], withPort(port))).toEqual({
      code: 1,
      stdout: '',
      stderr: `port ${port} is already in use; choose another, as in PORT=8081 npm start\n`,
    });
  });

  it.each(['http', '70000'])('refuses PORT=%s', async (port) => {
    const { code, stderr } = await run(process.execPath, [START], withPort(port));
    expect({ code, stderr }).toEqual({ code: 1, stderr: `PORT must be a number from 0 to 65535, not "${port}"\n` });
  });
});

describe('weather', () => {
  it('answers alike locally and over SOAP', async () => {
    expect(await runClient('weather')).toEqual(['local: CA 65', 'local: NY 41.5', 'SOAP: CA 65', 'SOAP: NY 41.5']);
  });

  it('answers a hand-written request, with nil for an unknown state', async () => {
    const areas = ['TX', 'ZZ'].map((state) => `<area xmlns="http://Weather"><state>${state}</state></area>`).join('');
    const request = `<getTemperature xmlns="http://WeatherService"><areas>${areas}</areas></getTemperature>`;
    const { xml } = await post(`${server.base}/WeatherService`, envelope(request));
    expect(findAll(xml, 'temperature')).toMatchObject([
      { namespace: 'http://Weather', text: '80' },
      { attributes: { [`{${XSI}}nil`]: 'true' } },
    ]);
  });
});

describe('email', () => {
  it('gets a receipt, and is stopped from sending a bad address', async () => {
    const [receipt, refusal] = await runClient('email');
    expect(receipt).toBe('accepted "Lunch" for ada@example.org (21 characters)');
    expect(refusal).toMatch(/\bto\b.*"ada"/);
  });

  it('sends one request, to its location', async () => {
    const reply = envelope('<sendResponse xmlns="http://Email"><receipt>from the stub</receipt></sendResponse>');
    const { base, requests } = await stubServer(() => reply);
    expect((await runClient('email', base))[0]).toBe('from the stub');
    expect(requests).toMatchObject([{ url: '/EmailService', headers: { soapaction: '"http://Email/send"' } }]);
    expect(find(parse(requests[0].body), 'body')).toMatchObject({
      namespace: 'http://Email',
      text: 'Fish & chips at noon?',
    });
  });
});

describe('orders', () => {
  it('gets each order back in its holder', async () => {
    expect((await runClient('orders')).map((line) => JSON.parse(line))).toEqual([
      { orderId: 7, total: '50.00', status: 'Approved' },
      { orderId: 7, total: '2500.00', status: 'Rejected' },
    ]);
  });
});

describe('stock quote', () => {
  const getQuote = (base: string, ticker: string) =>
    post(
      `${base}/StockQuoteService`,
      envelope(
        `<getQuote xmlns="http://StockQuoteService"><ticker>${ticker}</ticker><currency>GBP</currency></getQuote>`,
      ),
    );

  it('converts a price', async () => {
    expect(await runClient('stock-quote')).toEqual(['{"ticker":"ACME","price":70,"currency":"EUR"}']);
  });

  it('asks for the rate over SOAP', async () => {
    const rates = await stubServer(() =>
      envelope(
        '<getRateResponse xmlns="http://ExchangeRateService"><getRateReturn>2</getRateReturn></getRateResponse>',
      ),
    );
    const { base } = await startCastile(['serve', 'samples/stock-quote', '--property', `ratesUrl=${rates.base}`], {
      cwd: ROOT,
    });
    expect(find((await getQuote(base, 'ACME')).xml, 'price').text).toBe('160');
    expect(rates.requests.map(({ body }) => find(parse(body), 'currency').text)).toEqual(['GBP']);
  });

  it('answers a Client fault for an unknown ticker', async () => {
    expect((await getQuote(server.base, 'NONE')).fault).toEqual({ code: 'Client', reason: 'there is no ticker NONE' });
  });
});

it('type-checks under strict, against the built package', async () => {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await run(process.execPath, [tsc, '-p', join(ROOT, 'samples')])).toMatchObject({ code: 0, stdout: '' });
});
