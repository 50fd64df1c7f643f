// Loads a WSDL, builds one request without sending it, and prints the peak memory in MiB.
// Usage: cold-start.mjs castile|node-soap WSDL OPERATION JSON [CATALOG]
import { readFileSync, writeSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const [client, wsdl, operation, json, catalog] = process.argv.slice(2);
const location = 'http://127.0.0.1:9/';

function built(request) {
  if (!String(request).includes('Body>')) throw new Error('no request was built');
  writeSync(1, `${process.resourceUsage().maxRSS / 1024}\n`);
  process.exit();
}

if (client === 'castile') {
  const { getService } = await import('castile');
  const interceptors = [({ body }) => built(body)];
  const proxy = await getService(wsdl, {
    location,
    catalog,
    offline: true,
    parameterStyle: 'bare',
    interceptors,
    onWarning() {},
  });
  await proxy[operation](JSON.parse(json));
} else {
  const { createClientAsync } = await import('soap');
  const copies = catalog ? JSON.parse(readFileSync(catalog, 'utf8')) : {};
  // It stands in for the network: for the request, and for the schemas that the catalog has copies of.
  const request = (url, body, callback) => {
    if (body) built(body);
    const text = readFileSync(resolve(dirname(catalog), copies[url]), 'utf8');
    callback(null, { status: 200 }, text);
  };
  const proxy = await createClientAsync(wsdl, { endpoint: location, httpClient: { request } });
  await proxy[`${operation}Async`](JSON.parse(json));
}
