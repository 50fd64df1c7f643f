#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { CastileError, codeOf, messageOf } from '../support/errors.js';
import { maskUrls } from '../support/url-secrets.js';
import '../entries/self.js';
import { addCall } from './call.js';
import { addDecode } from './decode.js';
import { addDescribe } from './describe.js';
import { addDiff } from './diff.js';
import { addGateway } from './gateway.js';
import { addGenerate } from './generate.js';
import { addMock } from './mock.js';
import { addSample } from './sample.js';
import { addServe } from './serve.js';
import { exitWithOutput, printable } from './terminal.js';
import { addWsdl } from './wsdl.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('castile')
  .description('SOAP, JSON-RPC and REST services from classes, and proxies and mocks from WSDL.')
  .configureOutput({ outputError: (text, write) => write(maskUrls(text)) })
  .version(version);
for (const addVerb of [
  addServe,
  addWsdl,
  addGenerate,
  addDescribe,
  addSample,
  addDecode,
  addCall,
  addMock,
  addDiff,
  addGateway,
])
  addVerb(program);

process.stdout.on('error', exitWithOutput);
process.stderr.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  const kind = error instanceof CastileError || codeOf(error) !== undefined ? 'error' : 'internal error';
  process.stderr.write(`${kind}: ${printable(maskUrls(messageOf(error)))}\n`, () =>
    process.exit(process.exitCode || 1),
  );
}
