import { inspect } from 'node:util';
import { getService, XmlDas } from 'castile';
import { describe, expect, it, vi } from 'vitest';
import { FALLBACK_LOGGER } from '../../src/support/logger.js';
import { maskUrls } from '../../src/support/url-secrets.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { failureOf } from '../helpers/soap.js';

const WSDL = `${ROOT}bench/orders.wsdl`;
const importing = (location) =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:o="urn:o"><import namespace="urn:o" schemaLocation="${location}"/><element name="a" type="o:T"/></schema>`;
const { base: origin } = await stubServer((request, response) => {
  const { pathname } = new URL(request.url, 'http://host');
  if (pathname === '/loop') response.writeHead(307, { location: '/loop?token=hunter2' }).end();
  else if (pathname === '/moved') response.writeHead(307, { location: '/down?sig=hunter2' }).end();
  else if (pathname === '/locked') response.writeHead(401).end();
  else if (pathname === '/cut') response.destroy();
  else if (pathname === '/broken') response.end('<definitions><a></definitions>');
  else if (pathname === '/imports') response.end(importing('down?a=1&amp;api_key=hunter2'));
  else if (pathname !== '/slow') response.writeHead(503).end(`Cannot serve ${request.url}`);
});
const host = origin.slice('http://'.length);
const shown = (error) => inspect(error, { depth: 9 });

describe('a secret in a URL', () => {
  it.each([
    ...['down', 'loop', 'moved', 'locked', 'cut', 'broken', 'slow'].map((path) => `${origin}/${path}?apikey=hunter2`),
    `${origin}/down;jsessionid=hunter2?wsdl&key=hunter2&X-Amz-Signature=hunter2`,
    ...['hunter2', 'hunter2#1', 'a/hunter2', 'a?hunter2', 'a#@hunter2', 'hunter2 #', `hunter2#${'x'.repeat(99)}`].map(
      (password) => `http://ann:${password}@${host}/down`,
    ),
    `http://hunter2@${host}/down`,
    `ftp://ann:hunter2@${host}/`,
    `http:/ann:hunter2@${host}/`,
    `ann:hunter2@${host}/?wsdl`,
    `${host}/?password=hunter2`,
  ])('is in no error, as an address to load or to call: %s', async (url) => {
    const timeout = url.includes('slow') ? 20 : undefined;
    const call = async () => (await getService(WSDL, { location: url, timeout, validate: false })).approve({});
    for (const attempt of [() => getService(url, { timeout }), call]) {
      const error = await failureOf(attempt());
      expect(error.name).not.toMatch(/TypeError|ValidationError/);
      expect(shown(error)).not.toContain('hunter2');
    }
  });

  it('is in no error about a proxy, an option or an import', async () => {
    const warnings = [];
    const options = { onWarning: (message) => warnings.push(message) };
    const file = writeFiles({ 'a.xsd': importing(`http://ann:hunter2#1@${host}/o.xsd`) })('a.xsd');
    const errors = [
      await failureOf(getService(`${origin}/down`, { proxy: `http://ann:hunter2#1@${host}` })),
      await failureOf(getService(`${origin}/down`, { timeout: `http://ann:hunter2@${host}` })),
      await failureOf(XmlDas.create(`${origin}/imports?token=hunter2`, options)),
      await failureOf(XmlDas.create(file, options)),
    ];
    expect(errors[2].message).toContain('api_key=***');
    expect(shown([errors, warnings])).not.toContain('hunter2');
  });

  it("is masked in Castile's own log, whoever threw", () => {
    const written = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
    FALLBACK_LOGGER.error({ err: new Error('GET "http://ann:hunter2@host/?token=hunter2" failed') }, 'failed');
    const [[line]] = written.mock.calls;
    written.mockRestore();
    expect(JSON.parse(line).err.message).toBe('GET "http://***@host/?token=***" failed');
    expect(line).not.toContain('hunter2');
  });

  it('leaves the rest of a message as it is', () => {
    for (const text of [
      'http://host:8080/users/ann@example.org?wsdl&xsd=1 answered',
      '"http://[::1]:80/a@b"',
      '{http://host/ns}order/@id: write to ann@example.org',
      '/app/node_modules/@scope/a.xsd:3: token=1',
    ])
      expect(maskUrls(text)).toBe(text);
    expect(maskUrls('http://host/?token=a;b:12: (see http://host/?key=k).')).toBe(
      'http://host/?token=***:12: (see http://host/?key=***).',
    );
  });
});
