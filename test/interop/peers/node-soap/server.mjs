// Serves the literal contracts with node-soap, at /name/1.1 and /name/1.2, and prints its address.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import soap from 'soap';
import { optionsFor } from './options.mjs';

const pathOf = (name) => fileURLToPath(new URL(`../../contracts/${name}`, import.meta.url));

function fault(version, reason, detail) {
  const Fault =
    version === '1.1'
      ? { faultcode: 'soap:Server', faultstring: reason, ...(detail && { detail }) }
      : { Code: { Value: 'soap:Receiver' }, Reason: { Text: reason }, ...(detail && { Detail: detail }) };
  return { Fault: { ...Fault, statusCode: 500 } };
}

let notice = '';

const operationsFor = (version) => ({
  reserve({ item, amount, note }, _callback, headers) {
    const left = BigInt(item.count) - BigInt(amount);
    if (left < 0n) {
      // Given as an object, the fields of a SOAP 1.2 detail would land in the envelope's namespace.
      const $xml = `<sku>${item.sku}</sku><missing>${-left}</missing>`;
      const Shortage = { attributes: { xmlns: 'urn:interop:stock' }, $xml };
      throw fault(version, 'out of stock', { Shortage });
    }
    return { ticket: `${headers.Session.token}:${item.sku}`, item: { ...item, count: String(left) }, note: `${note}!` };
  },
  inspect({ sample }) {
    const { at, bytes, text, numbers = [], phone = 'absent', animal } = sample;
    const sum = numbers.reduce((total, number) => total + Number(number), 0);
    const type = animal.attributes?.['xsi:type'].replace(/^.*:/, '');
    if (type) animal.attributes = { xsi_type: { type, xmlns: 'urn:interop:samples' } };
    // node-soap uses this prefix without declaring it.
    sample.attributes = { 'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance' };
    const hex = Buffer.from(bytes, 'base64').toString('hex');
    return { seen: [Date.parse(at) / 1000, hex, text, sum, phone ?? 'nil', type ?? 'Animal'].join('|'), sample };
  },
  announce({ text }) {
    notice = text;
  },
  lastNotice: () => ({ text: notice }),
  crash() {
    throw fault(version, 'it broke');
  },
});

const server = createServer((_request, response) => response.end(readFileSync(pathOf('stock.xsd'))));
await once(server.listen(0, '127.0.0.1'), 'listening');
const base = `http://127.0.0.1:${server.address().port}`;

for (const name of ['Wrapped', 'Bare', 'Rpc', 'Samples']) {
  for (const version of ['1.1', '1.2']) {
    const path = `/${name.toLowerCase()}/${version}`;
    const uri = pathOf(`${name.toLowerCase()}.wsdl`);
    const operations = operationsFor(version);
    const listener = await new Promise((resolve, reject) =>
      soap.listen(server, {
        ...optionsFor(version),
        path,
        uri,
        xml: readFileSync(uri, 'utf8').replaceAll('http://127.0.0.1/unset', base + path),
        services: { [`${name}Service`]: { Soap11: operations, Soap12: operations } },
        callback: (error, result) => (error ? reject(error) : resolve(result)),
      }),
    );
    if (name === 'Samples') continue;
    listener.addSoapHeader(
      (_operation, _parameters, headers) =>
        `<Session xmlns="urn:interop:stock"><token>${headers.Session.token}+</token></Session>`,
    );
  }
}
console.log(`${base}/`);
