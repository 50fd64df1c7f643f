// The explorer in Chromium.
import { request } from 'node:http';
import { requireBasicAuth, requireSignature, requireUsernameToken } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { echoService, HOSTILE, hostileService, ORDER, shop, soapOnly } from '../explorer/support.js';
import { serve, stubServer } from '../helpers/servers.js';
import { alice } from '../security/parties.js';
import { eventually, visit } from './support/browser.js';

const { calls, service } = shop();
const names = Array.from({ length: 1000 }, (_, index) => `operation${index}`);
const large = echoService('/Large', { operations: Object.fromEntries(names.map((name) => [name, ''])) });
const { base } = await serve([service, hostileService().service, large.service], { explorer: true, prefix: '/soap' });
const root = `${base}/soap`;

const editor = (page) => page.getByRole('textbox', { name: 'Request' });
const textOf = (page, selector: string) => page.locator(selector).textContent();
const focused = (page) => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
const choose = (page, group: string, name: string) =>
  page.getByRole('radiogroup', { name: group }).getByRole('radio', { name }).click();

/** Gives the status line, once the call is over. */
async function send(page) {
  await page.getByRole('button', { name: 'Send' }).click();
  await page.locator('.primary[aria-disabled=false]').waitFor();
  return textOf(page, '.reply .status');
}

async function toXml(page) {
  await choose(page, 'Format', 'XML');
  await eventually(() => editor(page).inputValue()).toMatch(/^</);
}

describe('trying an operation', () => {
  it('sends from both editors with every digit, and shows the reply in each form', async () => {
    const page = await visit(`${root}/Shop#place`);
    await editor(page).fill(ORDER);
    expect(await send(page)).toMatch(/^200 OK [\d.]+ m?s · \d+ B$/);
    expect(calls.at(-1)).toMatchObject({ id: 9007199254740993n, total: '12345678901234567890.10' });
    expect(await page.locator('.reply .is-string').allTextContents()).toContain('"9007199254740993"');
    await choose(page, 'Form of the reply', 'Raw');
    expect(await textOf(page, '.reply .code')).toContain('content-type: text/xml');

    await toXml(page);
    await choose(page, 'Format', 'JSON');
    await eventually(() => editor(page).inputValue()).toBe(ORDER);
    await toXml(page);
    await editor(page).fill((await editor(page).inputValue()).replace('993<', '995<'));
    await send(page);
    expect(calls.at(-1).id).toBe(9007199254740995n);
    expect(await textOf(page, '.reply .code')).toMatch(/\n {8}<\w+:id>9007199254740995</);
    await choose(page, 'Format', 'JSON');
    await eventually(() => editor(page).inputValue()).toContain('"id": "9007199254740995"');
  });

  it("points out a fault's path in both editors", async () => {
    const page = await visit(`${root}/Shop#place`);
    await editor(page).fill(ORDER.replace(': 2', ': 0'));
    expect(await send(page)).toMatch(/^500/);
    expect(await textOf(page, '.reply .problem')).toContain('expected at least 1');
    expect(await textOf(page, '.editor mark')).toBe('"quantity": 0');
    await toXml(page);
    await send(page);
    await page.getByRole('button', { name: 'place/order/lines[2]/quantity' }).click();
    const selected = await editor(page).evaluate((area) => area.value.slice(area.selectionStart, area.selectionEnd));
    expect(selected).toMatch(/^<\w+:quantity>0<\/\w+:quantity>$/);
    expect(await focused(page)).toBe('Request');
  });

  it('keeps text that it cannot send or convert, also across operations, until it is reset', async () => {
    const page = await visit(`${root}/Shop#place`);
    const [example, wrong, before] = [await editor(page).inputValue(), '{ "order": { "totl": 1 } }', calls.length];
    await editor(page).fill(wrong);
    expect(await send(page)).toContain('Not sent');
    expect(await textOf(page, '.editor mark')).toBe('"totl": 1');
    await choose(page, 'Format', 'XML');
    await eventually(() => page.getByRole('radio', { name: 'JSON', exact: true }).isChecked()).toBe(true);
    expect(await textOf(page, '.request .problem')).toContain('did you mean "total"');
    await page.getByRole('link', { name: 'echo' }).click();
    await page.getByRole('heading', { name: 'echo' }).waitFor();
    await page.goBack();
    await eventually(() => editor(page).inputValue()).toBe(wrong);
    await page.getByRole('button', { name: 'Reset' }).click();
    await eventually(() => editor(page).inputValue()).toBe(example);
    expect(calls).toHaveLength(before);
  });

  it('keeps the indentation and the caret in sight as lines are added, and can undo them', async () => {
    const page = await visit(`${root}/Shop#echo`, { viewport: { width: 1280, height: 400 } });
    await editor(page).fill('  a');
    await page.keyboard.type('\n'.repeat(15));
    expect(await editor(page).inputValue()).toBe(`  a${'\n  '.repeat(15)}`);
    const [hidden, shift] = await editor(page).evaluate((area) => {
      const frame = area.closest('.editor');
      return [frame.scrollHeight - frame.scrollTop - frame.clientHeight, area.scrollTop];
    });
    expect(hidden).toBeLessThan(20);
    expect(shift).toBe(0);
    await page.keyboard.press('Control+z');
    expect((await editor(page).inputValue()).split('\n').length).toBeLessThan(16);
  });

  it('calls over each binding, and copies the snippet of the latest text', async () => {
    const page = await visit(`${root}/Shop#echo`, { permissions: ['clipboard-read', 'clipboard-write'] });
    await editor(page).fill('{ "text": "hello" }');
    await choose(page, 'Binding', 'JSON-RPC');
    await send(page);
    expect(JSON.parse(await textOf(page, '.reply .code'))).toEqual({ jsonrpc: '2.0', id: 1, result: 'hello' });
    await choose(page, 'Binding', 'REST');
    await send(page);
    expect(await textOf(page, '.reply .code')).toBe('"hello"');
    await editor(page).fill('{ "text": "latest" }');
    await page.getByRole('button', { name: 'Copy' }).click();
    await page.getByText('Copied').waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/^curl '.*\/soap\/Shop\/echo'.*latest/s);
  });

  it('drops a conversion that a later one has overtaken', async () => {
    const page = await visit(`${root}/Shop#echo`);
    await page.locator('.snippets .code').waitFor();
    const held = [];
    await page.route(/explorer=request/, (route) => (held.length === 0 ? held.push(route) : route.continue()));
    await editor(page).fill('{ "text": "hello" }');
    await eventually(() => held.length).toBe(1);
    expect(await send(page)).toMatch(/^200/);
    // The page has dealt with an answer by the task after the one that read it.
    await page.evaluate(() => {
      const { json } = Response.prototype;
      Response.prototype.json = function () {
        return json.call(this).finally(() => setTimeout(() => document.body.classList.add('answered')));
      };
    });
    await held[0].fulfill({ json: { problem: { message: 'late' } } });
    await page.locator('.answered').waitFor();
    expect(await page.locator('.problem').count()).toBe(0);
  });

  it('can cancel a call, and says when the server is gone', async () => {
    const page = await visit(`${root}/Shop#ping`);
    expect(await send(page)).toMatch(/^202 .*no content/);
    await page.route(`${root}/Shop`, () => {});
    await page.getByRole('button', { name: 'Send' }).click();
    await page.getByRole('button', { name: 'Cancel' }).click();
    await eventually(() => textOf(page, '.reply .status')).toContain('Cancelled');
    await page.route('**', (route) => route.abort());
    await send(page);
    expect(await textOf(page, '.problem')).toContain('cannot be reached');
  });

  it('works behind a proxy that moves it to another path', async () => {
    const proxy = await stubServer(({ method, url, headers, body }, response) => {
      if (!url.startsWith('/outer/api/')) return void response.writeHead(404).end();
      request(url.replace('/outer/api', root), { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ).end(body);
    });
    const page = await visit(`${proxy.base}/outer/api/`);
    await page.getByRole('link', { name: 'Shop' }).click();
    expect(await send(page)).toMatch(/^200/);
    expect(await textOf(page, '.snippets .code')).toContain(`curl '${proxy.base}/outer/api/Shop'`);
    expect(proxy.requests.filter(({ url }) => !url.startsWith('/outer/api/'))).toEqual([]);
  });
});

describe('the page', () => {
  it('works by keyboard alone', async () => {
    const page = await visit(`${root}/Shop`);
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
      return focused(page);
    };
    const tabTo = async (text: string) => {
      for (let stops = 0; !(await press('Tab')).startsWith(text); stops++) expect(stops).toBeLessThan(20);
    };
    await editor(page).waitFor();
    expect(await press('/')).toBe('Search operations');
    await page.keyboard.type('PLACE');
    expect(await page.locator('#operations b').allTextContents()).toEqual(['place', 'whoAmI']);
    expect(await textOf(page, '#count')).toBe('2 of 4 operations');
    expect(await press('ArrowDown', 'ArrowDown')).toMatch(/^whoAmI/);
    await press('ArrowUp', 'Enter');
    await eventually(() => focused(page)).toBe('place');
    await press('Tab', 'Tab', 'ArrowRight');
    await eventually(() => editor(page).inputValue()).toMatch(/^<\?xml/);
    expect(await press('Tab', '/', 'Backspace')).toBe('Request');
    await press('Control+Enter');
    await eventually(() => textOf(page, '.reply .status')).toMatch(/^200/);
    await tabTo('order Order');
    await press('Enter');
    await page.locator('summary', { hasText: 'lines Line[]' }).waitFor();
    await tabTo('lines Line[]');
    await press('Space');
    await page.getByText("The article's code.").waitFor();
  });

  it('shows hostile text in a contract, a request and a reply as text', async () => {
    const page = await visit(`${root}/Hostile`);
    await send(page);
    for (const selector of ['.about', '.documentation', '.action code', '#operations span', '.values code >> nth=0'])
      expect(await textOf(page, selector)).toBe(HOSTILE);
    expect(await textOf(page, '.reply .code')).toContain(JSON.stringify(HOSTILE));
    await toXml(page);
    await editor(page).fill(HOSTILE);
    expect(await send(page)).toMatch(/^500/);
    expect(await textOf(page, '.editor pre')).toBe(`${HOSTILE}\n`);
    await page.route(`${root}/Hostile`, (route) =>
      route.fulfill({ status: 502, contentType: 'text/html', body: HOSTILE }),
    );
    await send(page);
    expect(await textOf(page, '.reply .code')).toContain(HOSTILE);
    await page.goto(`${root}/Hostile#${encodeURIComponent(HOSTILE)}`);
    await eventually(() => textOf(page, 'h2')).toBe(HOSTILE);
    expect(await page.evaluate(() => [window.ran, document.querySelectorAll('img, body script').length])).toEqual([
      undefined,
      0,
    ]);
  });

  it('is under a policy that the browser enforces', async () => {
    const page = await visit(`${root}/Hostile`);
    await expect(page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>'))).rejects.toThrow(
      'TrustedHTML',
    );
    await eventually(() => page.mishaps.splice(0).join()).toContain('TrustedHTML');
  });

  it('fits a phone, and follows its colour scheme', async () => {
    const page = await visit(`${root}/`, { viewport: { width: 320, height: 640 }, colorScheme: 'dark' });
    const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    expect(await overflow()).toBe(0);
    await page.locator('a[href="./Hostile"]').click();
    await page.getByRole('link', { name: 'say-it' }).click();
    await toXml(page);
    await send(page);
    expect([await overflow(), await page.getByRole('searchbox').isVisible()]).toEqual([0, false]);
    await page.getByRole('link', { name: 'All operations' }).click();
    await page.getByRole('searchbox').waitFor();
    expect(await overflow()).toBe(0);
    const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red()).toBeLessThan(40);
    await page.emulateMedia({ colorScheme: 'light' });
    expect(await red()).toBeGreaterThan(220);
  });

  it('loads only what is opened of a thousand operations', async () => {
    const page = await visit(`${root}/Large`);
    await editor(page).waitFor();
    expect(await page.locator('#operations a').count()).toBe(1000);
    expect(await page.locator('#operations a[tabindex="0"]').count()).toBe(1);
    await page.getByRole('searchbox').fill('operation 99');
    expect(await textOf(page, '#count')).toBe('19 of 1000 operations');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'operation99' }).waitFor();
    expect(await send(page)).toMatch(/^200/);
    const asked = page.seen.map((each) => new URL(each.url()).searchParams.get('operation')).filter(Boolean);
    expect([...new Set(asked)]).toEqual(['operation0', 'operation99']);
  });
});

describe('a protected service', () => {
  const PASSWORD = 'sésame<&>';
  const users = { teller: PASSWORD };

  it.each([
    ['Basic credentials', requireBasicAuth({ users }), /^401/],
    ['a token', requireUsernameToken({ users }), /^500/],
    ['a digest', requireUsernameToken({ users, digest: true }), /^500/],
  ])('takes %s, which go only into the call', async (_kind, measure, refused) => {
    const account = soapOnly();
    const url = (await serve(account.service, { explorer: true, security: [measure] })).base + account.service.path;
    const page = await visit(url);
    expect(await send(page)).toMatch(refused);
    await page.getByLabel('User name').fill('teller');
    await page.getByLabel('Password').fill('wrong');
    expect(await send(page)).toMatch(refused);
    expect(account.calls).toEqual([]);
    await page.getByLabel('Password').fill(PASSWORD);
    expect(await send(page)).toMatch(/^200/);
    await editor(page).fill('{ "text": "with no header" }');
    expect(await send(page)).toMatch(/^200/);
    expect(account.calls.map(({ user }) => user)).toEqual(['teller', 'teller']);

    const others = page.seen.filter((each) => each.url() !== url);
    const told = others.map((each) => [each.url(), each.postData(), each.headers()['authorization']]).join();
    expect(told + (await page.content()) + page.url()).not.toMatch(/teller|same(?!-origin)|Basic /);
    expect(await page.context().storageState()).toEqual({ cookies: [], origins: [] });
    expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  });

  it('says that it cannot sign', async () => {
    const { service: signed } = soapOnly();
    const security = [requireSignature({ trust: alice.certificate })];
    const page = await visit((await serve(signed, { explorer: true, security })).base + signed.path);
    expect(await page.getByRole('note').textContent()).toContain('takes only signed requests');
    expect(await page.getByLabel('Password').count()).toBe(0);
  });
});
