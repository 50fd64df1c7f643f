import { getService } from 'castile';
import { mockService } from 'castile/testing';
import { describe, expect, it } from 'vitest';
import { echoService } from '../explorer/support.js';
import { writeFiles } from '../helpers/files.js';

const say = '<xs:sequence><xs:element name="text" type="xs:string"/></xs:sequence>';
const { contract } = echoService('/Echo', { operations: { say } }).service;
const REPLIES = '{\n"say": { "reply": { "text": "café" } } }';
const pathOf = writeFiles({
  'replies.json': Buffer.from(REPLIES, 'latin1'),
  'catalog.json': Buffer.from('{\n"http://127.0.0.1:9/a.xsd": "café.xsd" }', 'latin1'),
  'utf8.json': `\uFEFF${REPLIES}`,
  'utf16le.json': Buffer.from(`\uFEFF${REPLIES}`, 'utf16le'),
});

describe('a JSON file', () => {
  it.each([
    ['replies.json', (overrides: string) => mockService(contract, { overrides })],
    ['catalog.json', (catalog: string) => getService(contract, { catalog })],
  ])('in a legacy code page is refused with a fix that suits JSON: %s', async (name, load) => {
    await expect(load(pathOf(name))).rejects.toMatchObject({
      code: 'CONTRACT_INVALID',
      message: `${pathOf(name)}:2: this file is not in UTF-8, and JSON cannot name another encoding; save it as UTF-8`,
    });
  });

  it.each(['utf8.json', 'utf16le.json'])('with a byte-order mark is read: %s', async (name) => {
    const { proxy } = await mockService(contract, { overrides: pathOf(name) });
    expect(await proxy.say({ text: 'a' })).toMatchObject({ text: 'café' });
  });
});
