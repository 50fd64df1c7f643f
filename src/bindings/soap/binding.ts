import type { Binding } from '../binding.js';
import { SoapCaller } from './caller.js';

export const SOAP = {
  kind: 'soap',
  title: 'SOAP',
  proxyName: 'SoapProxy',
  element: { name: 'binding.ws', attributes: ['wsdlElement', 'wsdlLocation'] },
  description: { query: 'wsdl', title: 'WSDL' },
  hasEnvelope: true,
  createCaller: async (contract, port, channels) => new SoapCaller(contract, port, channels),
  createHandler: async (invoker) => new (await import('./handler.js')).SoapHandler(invoker),
} as const satisfies Binding;
