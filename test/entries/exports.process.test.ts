// @module-tag process
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ts } from '@ts-morph/common';
import * as castile from 'castile';
import * as plugin from 'castile/fastify';
import * as generated from 'castile/generated/v1';
import * as nestjs from 'castile/nestjs';
import * as security from 'castile/security';
import * as server from 'castile/server';
import * as testing from 'castile/testing';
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
    'cdata',
    'createDataObject',
    'deepCopy',
    'deepEqual',
    'getPath',
    'getService',
    'setPath',
    'startDomain',
    'trackChanges',
    'typeOf',
  ]);
  expect(Object.keys(plugin).sort()).toEqual(['castile', 'default']);
  expect(Object.keys(security).sort()).toEqual([
    'envelopedSignature',
    'fromPolicy',
    'issuedToken',
    'memoryNonceStore',
    'redisNonceStore',
    'requestToken',
    'requireBasicAuth',
    'requireEncryption',
    'requireSignature',
    'requireUsernameToken',
    'securityHeader',
    'signXml',
    'timestamp',
    'usernameToken',
    'verifyXml',
    'x509Encryption',
    'x509Signature',
  ]);
  expect(Object.keys(server)).toEqual(['createHandler']);
  expect(Object.keys(nestjs)).toEqual(['CastileModule']);
  expect(Object.keys(testing).sort()).toEqual(['hostService', 'mockService']);
  expect(Object.keys(generated)).toEqual(['defineContract']);
});

/** The names that an entry point's declaration file exports. */
function declaredExports(entry: string) {
  const path = createRequire(import.meta.url)
    .resolve(entry)
    .replace(/\.js$/, '.d.ts');
  const { statements } = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest);
  return statements.flatMap((statement) => {
    if (ts.isExportDeclaration(statement)) return statement.exportClause.elements.map(({ name }) => name.text);
    if (!statement.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return [];
    return (statement.declarationList?.declarations ?? [statement]).map(({ name }) => name.text);
  });
}

test.each([
  [
    'castile',
    castile,
    [
      'Attachment',
      'CallContext',
      'CallOptions',
      'Change',
      'ChangeSummary',
      'DataObject',
      'DateOnly',
      'Decimal',
      'DomainConfig',
      'Drift',

      'Float',
      'GeneratedContract',
      'Int',
      'Limits',
      'PropertyInfo',
      'RunningDomain',
      'Sequence',
      'ServiceConfig',
      'ServiceProxy',
      'TypeInfo',
      'User',
      'XmlDasOptions',
      'XmlDocument',
    ],
  ],
  ['castile/security', security, ['IssuedToken', 'NonceStore', 'SecurityMeasure']],
  ['castile/testing', testing, ['MockOptions', 'MockService', 'Overrides', 'RecordedCall', 'TestService']],
  ['castile/server', server, ['BuiltService', 'Handler', 'HandlerOptions']],
  ['castile/nestjs', nestjs, ['CastileModuleOptions', 'CastileProxyOptions']],
  ['castile/fastify', plugin, ['BuiltService', 'CastilePluginOptions']],
  [
    'castile/generated/v1',
    generated,
    [
      'AnyContent',
      'CallContext',
      'Choice',
      'Client',
      'DateOnly',
      'DateTime',
      'Decimal',
      'Diffgram',
      'GeneratedContract',
      'Holder',
      'MaybePromise',
      'Nil',
      'NoHeaders',
      'Port',
      'Streamed',
    ],
  ],
])('%s exports exactly these types', (entry, values, types) => {
  expect(
    declaredExports(entry)
      .filter((name) => !(name in values))
      .sort(),
  ).toEqual(types);
});

test('require() gives the same module as import', () => {
  const require = createRequire(import.meta.url);
  expect(require('castile').getService).toBe(castile.getService);
  expect(require('castile/fastify').castile).toBe(plugin.castile);
});
