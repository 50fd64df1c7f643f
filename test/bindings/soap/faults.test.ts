import { SoapFault } from 'castile';
import { describe, expect, it } from 'vitest';
import { component } from '../../client/components.js';
import { writeFiles } from '../../helpers/files.js';
import { serve } from '../../helpers/servers.js';
import { envelope, find, post } from '../../helpers/soap.js';

const pathOf = writeFiles({
  'Desk.ts': `${component(
    'Desk',
    `/** @throws {Refused} */
    subclass(): void { throw new Refused('closed'); }
    text(): void { throw new SoapFault({ reason: 'r', detail: 'a < b', actor: 'urn:desk' }); }
    xml(): void { throw new SoapFault({ reason: 'r', detail: { $any: ['<why xmlns="urn:x">late</why>'] } }); }
    undeclared(): void { throw new SoapFault({ reason: 'secret', faultName: 'Refused', detail: { why: 'secret' } }); }`,
  )}
  export class Refused extends SoapFault { constructor(public why: string) { super({ code: 'Client', reason: 'no' }); } }`,
});
const { base, logs } = await serve(pathOf('Desk.ts'));
const call = (operation) => post(`${base}/Desk`, envelope(`<${operation} xmlns="http://Desk"/>`));

describe('a SoapFault that a method throws', () => {
  it('has the fields of a declared subclass for its detail', async () => {
    const { fault, xml } = await call('subclass');
    expect(fault).toEqual({ code: 'Client', reason: 'no' });
    expect(find(xml, 'Refused').children).toMatchObject([{ name: 'why', text: 'closed' }]);
  });

  it('may have text or XML for its detail, and an actor', async () => {
    const { xml } = await call('text');
    expect([find(xml, 'detail').text, find(xml, 'faultactor').text]).toEqual(['a < b', 'urn:desk']);
    expect(find((await call('xml')).xml, 'detail').children).toMatchObject([{ namespace: 'urn:x', text: 'late' }]);
  });

  it('is an incident where it names a fault that its operation does not declare', async () => {
    expect((await call('undeclared')).text).not.toContain('secret');
    expect(JSON.stringify(logs)).toContain('the operation declares no fault');
  });

  it('cannot be made without a reason', () => {
    expect(() => new SoapFault('Client', 'by position')).toThrow(/needs a reason/);
  });
});
