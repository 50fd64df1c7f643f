import { getService, ValidationError } from 'castile';
import { beforeAll, expect, it } from 'vitest';
import { vendorWsdl } from '../client/vendor.js';
import { castileCommand, startServer } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';
import { describePeer, interopPath, VERSIONS } from './support/peers.js';

const ROW = `<complexType name="Row"><sequence>
  <element name="created" type="dateTime"/><element name="shipped" type="date"/><element name="changed" type="dateTime"/>
  <element name="total" type="decimal"/><element name="count" type="int"/>
</sequence></complexType>`;
const EXPECTED = {
  created: '2024-05-06T07:08:09',
  shipped: null,
  changed: '2024-05-06T07:08:09+02:00',
  total: '1234.50',
  count: 3000000000,
};

describePeer("PHP's loose replies", 'php-cli php-soap', [['php', '--ri', 'soap']], () => {
  const wsdl = writeFiles({ 'v.wsdl': vendorWsdl('<element name="row" type="t:Row" maxOccurs="9"/>', ROW) })('v.wsdl');
  let location: string;
  beforeAll(async () => {
    const env = { ...process.env, WSDL: wsdl };
    location = (await startServer('php', ['-S', '127.0.0.1:0', interopPath('peers/php/loose.php')], { env })).base;
  });

  it.each(VERSIONS)('are read in SOAP %s, with the row that is only a reference', async (soapVersion) => {
    const paths = [];
    const proxy = await getService(wsdl, { location, soapVersion, onDrift: ({ path }) => paths.push(path) });
    expect(JSON.parse(JSON.stringify(await proxy.get()))).toEqual([EXPECTED, EXPECTED]);
    expect(paths).toEqual([...Object.keys(EXPECTED).map((key) => `getResponse/row[1]/${key}`), 'getResponse/row[2]']);
    await expect(proxy.$with({ strict: true }).get()).rejects.toThrow(ValidationError);
  });

  it('are printed by call and decode, with a warning for each drift', async () => {
    const { reply } = await failureOf((await getService(wsdl, { location, strict: true })).get());
    const saved = writeFiles({ 'reply.xml': reply })('reply.xml');
    for (const args of [
      ['call', wsdl, 'get', '--location', location],
      ['decode', wsdl, saved],
    ]) {
      const { code, stdout, stderr } = await castileCommand(args);
      expect([code, JSON.parse(stdout)]).toEqual([0, { row: [EXPECTED, EXPECTED] }]);
      expect(stderr.match(/^warning: getResponse\/row/gm)).toHaveLength(6);
      expect(stderr).toContain('row[1]/shipped: expected a date such as 2026-03-01, but found 0000-00-00');
    }
  });
});
