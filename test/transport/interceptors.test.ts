import { gzipSync } from 'node:zlib';
import { getService } from 'castile';
import { describe, expect, it, vi } from 'vitest';
import { sparePort } from '../helpers/ports.js';
import { failureOf } from '../helpers/soap.js';
import { echoAt, echoServer, reply } from './support.js';

describe('interceptors', () => {
  it('see the WSDL, its imports and the calls as text, with their credentials', async () => {
    const { base, wsdl } = await echoServer();
    const seen = [];
    const watch = async (request, next) => {
      const response = await next(request);
      seen.push([request.url.replace(base, ''), request.headers.authorization, /^<[\w:]+/.exec(response.body)[0]]);
      return response;
    };
    await (await getService(wsdl, { auth: { token: 't' }, interceptors: [watch] })).echo('a');
    expect(seen).toEqual([
      ['/echo?wsdl', 'Bearer t', '<definitions'],
      ['/types.xsd', 'Bearer t', '<xs:schema'],
      ['/echo', 'Bearer t', '<s:Envelope'],
    ]);
  });

  it('change both messages, the first outermost', async () => {
    const { base, requests } = await echoServer();
    const mark = (sign) => async (request, next) => {
      request.headers['X-Last'] = sign;
      const response = await next({ ...request, url: request.url + sign, body: request.body.replace('|', `${sign}|`) });
      return { ...response, body: response.body.replace('</text>', `${sign}</text>`) };
    };
    expect(await (await echoAt(base, { interceptors: [mark('1'), mark('2')] })).echo('|')).toBe('12|21');
    expect(requests[0]).toMatchObject({ url: '/12', headers: { 'x-last': '2' } });
  });

  it('answer by themselves', async () => {
    const { base, requests } = await echoServer();
    const headers = { 'Content-Type': 'text/xml; charset=latin1' };
    const answer = () => ({ status: 200, headers, body: Buffer.from(reply('é'), 'latin1') });
    expect(await (await echoAt(base, { interceptors: [answer] })).echo('a')).toBe('é');
    expect(requests).toEqual([]);
  });

  it('may send again after a 401', async () => {
    const { base } = await echoServer(({ headers }, response) =>
      headers.fresh ? undefined : response.writeHead(401).end(),
    );
    const renew = async (request, next) => {
      const response = await next(request);
      return response.status === 401 ? next({ ...request, headers: { ...request.headers, fresh: 'yes' } }) : response;
    };
    expect(await (await echoAt(base, { interceptors: [renew] })).echo('a')).toBe('a');
  });

  it.each([
    [
      'returns nothing',
      async (request, next) => void (await next(request)),
      { code: 'USAGE' },
      'must return a response',
    ],
    ['passes nothing on', (_request, next) => next(), { code: 'USAGE' }, 'must give next a request'],
    [
      'breaks a header',
      (request, next) => next({ ...request, headers: { a: 'b\nc' } }),
      { code: 'USAGE' },
      'line break',
    ],
    ['breaks the URL', (request, next) => next({ ...request, url: 'nowhere' }), { code: 'USAGE' }, 'no valid http'],
    ['throws', () => Promise.reject(new RangeError('mine')), { name: 'RangeError' }, 'mine'],
  ])('fail clearly where one %s', async (_kind, interceptor, fields, message) => {
    const echo = await echoAt((await echoServer()).base, { interceptors: [interceptor] });
    expect(await failureOf(echo.echo('a'))).toMatchObject({ ...fields, message: expect.stringContaining(message) });
  });

  it('are under the timeout, which cannot know what they sent', async () => {
    const echo = await echoAt((await echoServer()).base, { timeout: 20, interceptors: [() => new Promise(() => {})] });
    expect(await failureOf(echo.echo('a'))).toMatchObject({ code: 'TIMEOUT', retrySafe: false });
  });
});

describe('debug', () => {
  it('logs both messages, readable and masked, and changes neither', async () => {
    const { base, requests } = await echoServer((_request, response) => {
      response.setHeader('set-cookie', ['a=hidden', 'b=hidden']).setHeader('content-encoding', 'gzip');
      return gzipSync(reply('pong'));
    });
    const log = [];
    const echo = await echoAt(`${base.replace('//', '//ann:hidden@')}/?api_key=hidden&v=2`, {
      httpHeaders: { Cookie: 'c=hidden', 'X-API-Key': 'hidden', 'X-Trace': 'shown' },
      headers: { '{urn:a}SessionId': 'hidden' },
      debug: (text) => log.push(text),
    });
    expect(await echo.echo('ping')).toBe('pong');
    expect(log).toEqual([
      expect.stringMatching(
        /^castile #\d+ > POST \S+\?api_key=\*{3}&v=2\n.*x-trace: shown\nauthorization: Basic \*{3}\n\n.*>ping</s,
      ),
      expect.stringMatching(/^castile #\d+ < HTTP 200 \(\d+ ms\)\n.*set-cookie: \*{3}\n.*>pong</s),
    ]);
    expect(log.join()).not.toContain('hidden');
    expect(requests[0].body).toContain('>hidden<');
  });

  it('logs to standard error, failures too', async () => {
    const echo = await echoAt(`http://127.0.0.1:${await sparePort()}`, { debug: true });
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    await failureOf(echo.echo('a'));
    const text = write.mock.calls.join('');
    write.mockRestore();
    expect(text).toMatch(/^castile #(\d+) > POST .*\ncastile #\1 ! .*ECONNREFUSED/s);
  });

  async function logged(body: string | Uint8Array) {
    const log = [];
    const { base } = await echoServer(() => body);
    await failureOf((await echoAt(base, { debug: (text) => log.push(text) })).echo('a'));
    return log[1].slice(log[1].indexOf('\n\n') + 2);
  }

  // Each § stands for a secret.
  it.each([
    '<w:Password Type="text">§</w:Password><user>ann</user>',
    '<a><token>§</token><client_secret>§</client_secret><SessionID>§</SessionID><apiKey>§</apiKey><b>1</b></a>',
    '<a password="§" t:accessToken = "§" user="a>b"/><b>shown</b>',
    '<Credentials xmlns="urn:a"><a><b>§</b></a><c v="§"/> <d>§</d></Credentials><e>shown</e>',
    '<Password/><a>shown</a><Password value="§"/>',
    '<p name="password">§</p><p key="ApiKey" value="§"/><p name="city">Oslo</p>',
    '<e><key>password</key><value>§</value></e><e><key>city</key><value>Oslo</value></e>',
    '<a><![CDATA[<b><pwd>§</pwd></b>]]></a><!-- <pwd>§</pwd> -->',
    '<a>&lt;b token="§"&gt;&lt;pwd&gt;§&lt;/pwd&gt;&lt;/b&gt;</a>',
    '<a href="ftp://ann:§@host/?token=§">Server=db;Password=§;</a>',
    '<Signature><Method Algorithm="urn:a"/><Reference URI="#a"/><Reference URI="§"/><Value>§</Value></Signature>',
    '<BinarySecurityToken wsu:Id="a">§</BinarySecurityToken><Session Id="§"/>',
    '{"access_token": "§", "scope": "all"}',
    '<a><passenger>Ann</passenger><shipping>air</shipping><Password>§',
  ])('masks %s', async (template) => {
    expect(await logged(template.replaceAll('§', 'hidden'))).toBe(template.replaceAll('§', '***'));
  });

  it.each([
    ['CDATA that looks like the end', '<pwd><![CDATA[</pwd>hidden]]></pwd>', '<pwd>***</pwd>'],
    ['UTF-16', Buffer.from('\uFEFF<pwd>hidden</pwd>', 'utf16le'), '<pwd>***</pwd>'],
    ['bytes that are no text', Buffer.from('<pwd>hiddén</pwd>', 'latin1'), '(17 bytes)'],
    ['terminal controls', '<a>\u001b[2J</a>', '<a>\\x1b[2J</a>'],
  ])('copes with %s', async (_kind, body, expected) => {
    expect(await logged(body)).toBe(expected);
  });
});
