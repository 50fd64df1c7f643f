import type { Contract } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import { GENERATED_MARK, type StoredContract } from '../contract/stored.js';
import type { DataModel } from '../data/model.js';
import type { OpenContent } from '../data/open/expand.js';
import { isRecord } from '../support/objects.js';
import { declareTypes } from './declarations.js';
import { ServiceTypes } from './service-types.js';
import { propertyKey, stringLiteral, templateLiteral } from './text.js';
import { TypeTable } from './type-table.js';

const HEADER = `${GENERATED_MARK} Generate it again instead of editing it.\n`;
const ENTRY_POINT = 'castile/generated/v1';
const COMMENT_OR_STRING = /\/\*[\s\S]*?\*\/|\/\/.*|'(?:[^'\\]|\\.)*'/g;

/** Stands for a function or a class in a stored contract that is about to be written. */
export class Code {
  constructor(readonly text: string) {}
}

export function lazyImport(specifier: string): Code {
  return new Code(`() => import(${stringLiteral(specifier)})`);
}

/** An import that the compiler and bundlers let pass where the file is missing. It then gives no exports. */
export function optionalImport(specifier: string): Code {
  return new Code(
    [
      'async (): Promise<unknown> => {',
      '  try {',
      '    // @ts-ignore: a copy of this contract may be without the file.',
      `    return await import(${stringLiteral(specifier)});`,
      '  } catch {',
      '    return {};',
      '  }',
      '}',
    ].join('\n'),
  );
}

/** A stored contract whose modules are named instead of being loaded. */
export type ContractSource = StoredContract<Code, Code>;

function literalOf(value: unknown, indent: string): string {
  if (value instanceof Code) return value.text.replaceAll('\n', `\n${indent}`);
  if (typeof value === 'string') return value.includes('\n') ? templateLiteral(value) : stringLiteral(value);
  const inner = `${indent}  `;
  const lines = (items: readonly string[]): string =>
    items.length === 0 ? '' : `\n${items.map((item) => `${inner}${item},\n`).join('')}${indent}`;
  if (Array.isArray(value)) return `[${lines(value.map((item) => literalOf(item, inner)))}]`;
  if (!isRecord(value)) return String(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${lines(entries.map(([key, item]) => `${propertyKey(key)}: ${literalOf(item, inner)}`))}}`;
}

function typesModule(declarations: readonly string[]): string {
  const body = declarations.join('\n');
  const helpers = body.replace(COMMENT_OR_STRING, '').includes('castile.')
    ? `import type * as castile from '${ENTRY_POINT}';\n`
    : '';
  return `${HEADER}${helpers}\n${body || 'export {};\n'}`;
}

/** File name to text: the types of some schemas. */
export function generateSchemaTypes(model: DataModel, stem: string, openContent?: OpenContent): Map<string, string> {
  return new Map([[`${stem}.ts`, typesModule(declareTypes(new TypeTable(model, openContent)))]]);
}

/** File name to text: a contract's types, and the module that carries the contract itself. */
export function generateContract(contract: Contract, source: ContractSource, stem: string): Map<string, string> {
  const table = new TypeTable(contract.model, source.openContent, source.binary ?? 'bytes');
  const services = new ServiceTypes(table, contract, selectPort(contract, source.components?.[0]?.portName));
  const typesName = services.declare();
  const types = stringLiteral(`./${stem}.js`);
  const module =
    `${HEADER}import { defineContract } from '${ENTRY_POINT}';\nimport type { ${typesName} } from ${types};\n\n` +
    `export type * from ${types};\n\n/** Give it to \`getService\`, or to the Fastify plugin beside an implementation. */\n` +
    `export const contract = defineContract<${typesName}>(${literalOf(source, '')});\n`;
  return new Map([
    [`${stem}.ts`, typesModule([...services.declarations, ...declareTypes(table)])],
    [`${stem}.contract.ts`, module],
  ]);
}
