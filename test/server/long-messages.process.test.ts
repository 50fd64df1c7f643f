// @module-tag process
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { element, MANY } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { envelope, find, findAll, post } from '../helpers/soap.js';
import { binding, bound, definitions, message, operation, portType, types, wrapper } from '../wsdl/support.js';

const contract = writeFiles({
  'echo.wsdl': definitions(
    types(wrapper('echo', element('text')), wrapper('echoResponse', element('same', 'xs:string', MANY))) +
      message('echoIn', { body: 't:echo' }) +
      message('echoOut', { body: 't:echoResponse' }) +
      portType(operation('echo')) +
      binding(bound('echo')),
  ),
})('echo.wsdl');
const { base } = await serve({ contract, path: '/Echo', implementation: { echo: async (text) => text.split('|') } });
const request = (text) => envelope(`<echo xmlns="urn:t"><text>${text}</text></echo>`);

it('reads long requests exactly, whatever their characters and whatever came before them', async () => {
  const texts = ['é?'.repeat(2_400_000), `${'é?'.repeat(2_200_000)}€`, `😀${'a'.repeat(4_300_000)}\u00AD\u200B`];
  const replies = await Promise.all(texts.map((text) => post(`${base}/Echo`, request(text))));
  expect(replies.map(({ xml }, index) => find(xml, 'same').text === texts[index])).toEqual([true, true, true]);
});

it('does not complete a request that is cut short from the one before it', async () => {
  const whole = request('a'.repeat(4_300_000));
  expect((await post(`${base}/Echo`, whole)).status).toBe(200);
  expect((await post(`${base}/Echo`, whole.slice(0, -5))).fault.reason).toContain('malformed XML');
});

it('writes a long reply of many items whole and in order', async () => {
  const items = Array.from({ length: 20_000 }, (_, index) => `${index} é😀`);
  const { xml } = await post(`${base}/Echo`, request(items.join('|')));
  expect(findAll(xml, 'same').map(({ text }) => text)).toEqual(items);
});

it('escapes long values whole, wherever their characters fall', async () => {
  const items = ['', 'a', 'ab'].map((start) => start + '😀<'.repeat(50_000));
  const { xml } = await post(`${base}/Echo`, request(items.join('|').replaceAll('<', '&lt;')));
  expect(findAll(xml, 'same').map(({ text }, index) => text === items[index])).toEqual([true, true, true]);
});
