import type { Binding } from '../binding.js';

export const JSON_RPC = {
  kind: 'jsonrpc',
  title: 'JSON-RPC',
  proxyName: 'JsonRpcProxy',
  element: { name: 'binding.jsonrpc', isExtension: true },
  description: { query: 'openrpc', title: 'OpenRPC' },
  hasEnvelope: false,
  createCaller: async (contract, port, channels) =>
    (await import('./caller.js')).createCaller(contract, port, channels),
  createHandler: async (invoker) => new (await import('./handler.js')).JsonRpcHandler(invoker),
} as const satisfies Binding;
