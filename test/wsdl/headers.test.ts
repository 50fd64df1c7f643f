import { Holder, SoapHeader } from 'castile';
import { expect, it } from 'vitest';
import { element } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { envelope, find, parse, post, SOAP11, SOAP12 } from '../helpers/soap.js';
import {
  binding,
  bound,
  connect,
  LITERAL,
  message,
  nameOf,
  operation,
  PING_ELEMENTS,
  PONG,
  portType,
  replyWith,
  sent,
  types,
  wrapper,
  wsdlFile,
} from './support.js';

const CONTRACT =
  types(PING_ELEMENTS, wrapper('Session', element('id', 'xs:long')), element('Quota', 'xs:int')) +
  message('pingIn', { session: 't:Session', body: 't:ping' }) +
  message('pingOut', { body: 't:pingResponse' }) +
  message('quota', { quota: 't:Quota' }) +
  portType(operation('ping')) +
  binding(
    bound(
      'ping',
      `${LITERAL}<soap:header message="t:pingIn" part="session"/>`,
      `${LITERAL}<soap:header message="t:quota"/>`,
    ),
  );

const { proxy } = await connect(CONTRACT, { headers: { Session: { id: 1n } } });

it("sends the proxy's header, typed, and keeps its part out of the Body", async () => {
  replyWith(PONG);
  await proxy.ping('a');
  expect(sent('Header')).toMatchObject([
    { namespace: 'urn:t', name: 'Session', children: [{ name: 'id', text: '1' }] },
  ]);
  expect(sent().map(nameOf)).toEqual(['{urn:t}ping']);
  await expect(proxy.$with({ headers: { Session: { id: 'x' } } }).ping('a')).rejects.toThrow(/Session\/id/);
  await expect(proxy.$with({ headers: { Sesion: {} } }).ping('a')).rejects.toThrow(/did you mean "Session"/);
});

it('sends undeclared headers, and takes one away for a call', async () => {
  replyWith(PONG);
  const headers = { Session: undefined, '{urn:x}Text': '<&>', '{urn:x}Count': 3, $any: ['<Raw xmlns="urn:y"/>'] };
  await proxy.$with({ headers }).ping('a');
  expect(sent('Header').map((node) => [nameOf(node), node.text])).toEqual([
    ['{urn:x}Text', '<&>'],
    ['{urn:x}Count', '3'],
    ['{urn:y}Raw', ''],
  ]);
});

it.each([
  ['1.1', { [`{${SOAP11}}mustUnderstand`]: '1', [`{${SOAP11}}actor`]: 'urn:gate' }],
  ['1.2', { [`{${SOAP12}}mustUnderstand`]: 'true', [`{${SOAP12}}role`]: 'urn:gate' }],
])('writes mustUnderstand and the role as SOAP %s does', async (soapVersion, attributes) => {
  replyWith(PONG);
  const Session = new SoapHeader({ id: 2 }, { mustUnderstand: true, role: 'urn:gate' });
  await proxy.$with({ soapVersion, headers: { Session } }).ping('a');
  expect(sent('Header')[0].attributes).toEqual(attributes);
});

it('keeps the headers of two concurrent calls apart, in both directions', async () => {
  let release: () => void;
  const secondArrived = new Promise<void>((resolve) => {
    release = resolve;
  });
  replyWith(async ({ body }) => {
    const id = find(parse(body), 'id').text;
    await (id === '1' ? secondArrived : release());
    return envelope(PONG, { header: `<Quota xmlns="urn:t">${id}0</Quota><Other xmlns="urn:x"/>` });
  });
  const holders = [new Holder(), new Holder()];
  await Promise.all(
    holders.map((responseHeaders, index) =>
      proxy.$with({ headers: { Session: { id: index + 1 } }, responseHeaders }).ping('a'),
    ),
  );
  expect(holders.map(({ value }) => value)).toEqual(
    [10, 20].map((Quota) => ({ Quota, $any: ['<Other xmlns="urn:x"/>'] })),
  );
});

it('gives a service typed headers, and refuses a mandatory stranger unless it is for another role', async () => {
  const ping = (_, context) => {
    context.responseHeaders.Quota = 9;
    return String(context.requestHeaders.Session.id + 1n);
  };
  const { base } = await serve({ contract: wsdlFile(CONTRACT), implementation: { ping }, path: '/s' });
  const call = (more) =>
    post(
      `${base}/s`,
      envelope('<ping xmlns="urn:t"><text/></ping>', {
        header: `<Session xmlns="urn:t"><id>9007199254740992</id></Session>${more}`,
      }),
    );
  const { xml } = await call('<X xmlns="urn:x" s:mustUnderstand="1" s:actor="urn:gate"/>');
  expect([find(xml, 'pong').text, find(xml, 'Quota').text]).toEqual(['9007199254740993', '9']);
  expect((await call('<X xmlns="urn:x" s:mustUnderstand="1"/>')).fault.code).toBe('MustUnderstand');
});
