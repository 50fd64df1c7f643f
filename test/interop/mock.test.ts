import { expect, it } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { SECURED_WSDL, SHOP_WSDL } from '../mock/support.js';
import { describePeer, outputOf } from './support/peers.js';

const PYTHON = '/usr/bin/python3';

const pathOf = writeFiles({
  'shop.wsdl': SHOP_WSDL,
  'secured.wsdl': SECURED_WSDL,
  'replies.json': `{ "count": { "reply": 9223372036854775807 }, "review": { "fault": { "code": "Client", "reason": "no" } } }`,
});

async function zeep(url: string, script: string) {
  return (await outputOf(PYTHON, ['-c', `import sys, zeep, zeep.wsse\nurl = sys.argv[1]\n${script}`, url])).trim();
}

describePeer('zeep and a mock', 'python3-zeep', [[PYTHON, '-c', 'import zeep']], () => {
  it('reads made-up replies, overrides and faults at each port', async () => {
    const { base } = await startCastile(['mock', pathOf('shop.wsdl'), '--overrides', pathOf('replies.json')]);
    const script = [
      'client = zeep.Client(url)',
      'parts = client.service.split(77)',
      'print(parts.rest, type(parts.low).__name__, client.bind("Shop", "AdminPort").count())',
      'try: client.service.review("new")',
      'except zeep.exceptions.Fault as fault: print(fault.code, fault.message)',
    ];
    expect(await zeep(`${base}/Shop?wsdl`, script.join('\n'))).toBe('77 int 9223372036854775807\nsoap:Client no');
  });

  it('calls with a token and addressing, as the policy asks', async () => {
    const { base } = await startCastile(['mock', pathOf('secured.wsdl')]);
    const script = [
      'import zeep.wsa',
      'token = zeep.wsse.UsernameToken("ada", "any", use_digest=True)',
      'client = zeep.Client(url, wsse=token, plugins=[zeep.wsa.WsAddressingPlugin()])',
      'print(type(client.service.open()).__name__)',
    ];
    expect(await zeep(`${base}/Desk?wsdl`, script.join('\n'))).toBe('int');
  });
});
