import { createRequire } from 'node:module';
import * as castile from 'castile';
import * as plugin from 'castile/fastify';
import { expect, test } from 'vitest';

// Every name here is a promise for good: add to these lists, and never take away.
test('the package exports exactly these values', () => {
  expect(Object.keys(castile).sort()).toEqual([
    'CastileError',
    'ContractError',
    'DateTime',
    'Holder',
    'SoapFault',
    'SoapHeader',
    'TransportError',
    'TypeNotFoundError',
    'ValidationError',
    'XmlDas',
    'createDataObject',
    'deepCopy',
    'deepEqual',
    'getPath',
    'getService',
    'setPath',
    'trackChanges',
    'typeOf',
  ]);
  expect(Object.keys(plugin).sort()).toEqual(['castile', 'default']);
});

test('require() gives the same module as import', () => {
  const require = createRequire(import.meta.url);
  expect(require('castile').getService).toBe(castile.getService);
  expect(require('castile/fastify').castile).toBe(plugin.castile);
});
