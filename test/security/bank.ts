import { getService } from 'castile';
import { expect } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { element, qualified, schema, sequence } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { post, SOAP11 } from '../helpers/soap.js';
import { WSSE } from './messages.js';

const wrapper = (name: string, child: string) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(element(child))}</xs:complexType></xs:element>
  `;
const NAMES = ['pay', 'payResponse', 'notify'];
const LITERAL = '<soap:body use="literal"/>';

/** `pay` has a response, and `notify` is one-way. */
export const WSDL = writeFiles({
  'Bank.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:t="urn:bank" targetNamespace="urn:bank">
    <types>${schema(wrapper('pay', 'to') + wrapper('payResponse', 'receipt') + wrapper('notify', 'to') + element('note'), qualified('urn:bank'))}</types>
    ${NAMES.map((name) => `<message name="${name}"><part name="parameters" element="t:${name}"/></message>`).join('')}
    <portType name="Bank">
      <operation name="pay"><input message="t:pay"/><output message="t:payResponse"/></operation>
      <operation name="notify"><input message="t:notify"/></operation>
    </portType>
    <binding name="Bank" type="t:Bank"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="pay"><input>${LITERAL}</input><output>${LITERAL}</output></operation>
      <operation name="notify"><input>${LITERAL}</input></operation>
    </binding>
    <service name="Bank"><port name="Bank" binding="t:Bank"><soap:address location="http://127.0.0.1:1/"/></port></service>
  </definitions>`,
})('Bank.wsdl');

export const REFUSAL =
  `<?xml version="1.0" encoding="UTF-8"?><soap:Envelope xmlns:soap="${SOAP11}"><soap:Body><soap:Fault>` +
  `<faultcode xmlns:code="${WSSE}">code:FailedAuthentication</faultcode>` +
  '<faultstring>The request could not be authenticated</faultstring></soap:Fault></soap:Body></soap:Envelope>';

export class Bank {
  calls = [];

  pay(to, { user, requestHeaders }) {
    this.calls.push({ to, user, headers: { ...requestHeaders } });
    return `paid ${to}`;
  }

  notify(to, context) {
    this.pay(to, context);
  }
}

/** A service behind these measures, with assertions on what becomes of a request. */
export async function openBank(...security) {
  const implementation = new Bank();
  const { calls } = implementation;
  const { base, logs } = await serve({ contract: WSDL, implementation }, { security });
  const url = `${base}/Bank`;
  const warnings = logs.map(({ msg }) => msg);
  const send = (xml: string, headers = {}) => {
    calls.length = logs.length = 0;
    return post(url, xml, headers);
  };
  return {
    url,
    logs,
    calls,
    warnings,
    send,
    proxy: (options = {}) => getService(WSDL, { location: url, ...options }),
    /** Gives what the method saw. */
    async accepts(xml: string, headers = {}) {
      const { fault } = await send(xml, headers);
      expect({ fault, logs, calls: calls.length }).toEqual({ fault: undefined, logs: [], calls: 1 });
      return calls[0];
    },
    /** The answer is always the same, the method does not run, and the log has the cause. */
    async refuses(xml: string, cause: string, headers = {}, status = 500) {
      expect(await send(xml, headers)).toMatchObject({ status, text: REFUSAL });
      expect(calls).toEqual([]);
      expect(logs).toMatchObject([{ service: 'Bank', reason: expect.stringContaining(cause) }]);
    },
    /** Gives the error in the log. */
    async fails(xml: string, headers = {}) {
      expect((await send(xml, headers)).fault).toEqual({
        code: 'Server',
        reason: expect.stringMatching(/^Internal error; incident [\w-]+$/),
      });
      expect(calls).toEqual([]);
      return logs[0].err;
    },
  };
}
