import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
if (!executablePath) throw new Error('these tests need chromium on the PATH');

/** Milliseconds. Only a test that fails waits this long. */
const PATIENCE = 120_000;

const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
afterAll(() => browser.close());

/** Opens a page for one test, which fails if the page throws, breaks its policy, or asks another origin for anything. */
export async function visit(url: string, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  page.setDefaultTimeout(PATIENCE);
  const [requests, mishaps] = [[], []];
  page.on('request', (request) => requests.push(request));
  page.on('pageerror', (error) => mishaps.push(error.message));
  page.on('dialog', (dialog) => mishaps.push(dialog.message()));
  // A fault's status is reported too, and is no mishap.
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      mishaps.push(message.text());
  });
  onTestFinished(async () => {
    await page.close();
    expect(mishaps).toEqual([]);
    expect([...new Set(requests.map((request) => new URL(request.url()).origin))]).toEqual([new URL(url).origin]);
  });
  await page.goto(url);
  return Object.assign(page, { seen: requests, mishaps });
}

/** Waits until what `read` gives is as expected. */
export const eventually = (read: () => unknown) => expect.poll(read, { timeout: PATIENCE, interval: 20 });
