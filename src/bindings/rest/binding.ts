import type { Binding } from '../binding.js';

export const REST = {
  kind: 'rest',
  title: 'REST',
  proxyName: 'RestProxy',
  element: { name: 'binding.rest', children: ['wireFormat.json', 'wireFormat.xml'], isExtension: true },
  description: { query: 'openapi', title: 'OpenAPI' },
  hasEnvelope: false,
  createCaller: async (contract, port, channels) =>
    (await import('./caller.js')).createCaller(contract, port, channels),
  createHandler: async (invoker, location) => new (await import('./handler.js')).RestHandler(invoker, location),
} as const satisfies Binding;
