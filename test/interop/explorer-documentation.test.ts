import { it } from 'vitest';
import { echoService } from '../explorer/support.js';
import { serve } from '../helpers/servers.js';
import { eventually, visit } from './support/browser.js';

const documentation = '\n    One paragraph,\r\n    wrapped.\r\n  \r\n\n    Another.\n  ';
const say = `<xs:sequence><xs:element name="text" type="xs:string">
  <xs:annotation><xs:documentation>${documentation}</xs:documentation></xs:annotation>
</xs:element></xs:sequence>`;
const { base } = await serve([echoService('/Echo', { documentation, operations: { say } }).service], {
  explorer: true,
});

it("keeps the paragraphs of a service's, an operation's and an element's documentation", async () => {
  const page = await visit(`${base}/Echo#say`);
  for (const selector of ['.about', '.documentation', '.row p >> nth=0'])
    await eventually(() => page.locator(selector).innerText()).toBe('One paragraph, wrapped.\n\nAnother.');
});
