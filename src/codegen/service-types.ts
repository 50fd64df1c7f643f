import type { Contract, DeclaredHeader, Operation, Port } from '../contract/model.js';
import { portsOf } from '../contract/ports.js';
import { methodNameOf, type ParameterStyle } from '../contract/signature.js';
import { bracedKey } from '../data/plan/layout.js';
import { documentationOf } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { capitalize, listOf } from '../support/wording.js';
import { renderMember } from './members.js';
import { type MethodShape, MethodWriter } from './methods.js';
import type { Direction } from './simple-types.js';
import { block, docComment, propertyKey, stringLiteral } from './text.js';
import type { TypeTable } from './type-table.js';

const NO_HEADERS = 'castile.NoHeaders';

/** A result in which nothing could stream. */
const PLAIN_RESULT = /^(?:(?:void|string|number|bigint|boolean|null|undefined)(?: \| |$))+$/;

/** One of the entry point's types, without the last arguments where they are its defaults. */
function generic(name: string, ...all: string[]): string {
  const given = all.slice(0, all.findLastIndex((type) => type !== NO_HEADERS) + 1);
  return given.length === 0 ? `castile.${name}` : `castile.${name}<${given.join(', ')}>`;
}

function renderMethod(name: string, { parameters, result }: MethodShape): string {
  const line = `  ${propertyKey(name)}(${parameters.join(', ')}): ${result};\n`;
  return line.length <= 121 || parameters.length === 0
    ? line
    : `  ${propertyKey(name)}(\n${parameters.map((parameter) => `    ${parameter},\n`).join('')}  ): ${result};\n`;
}

function methodsOf(operation: Operation, name: string, shapes: () => MethodShape[]): string {
  try {
    const faults = operation.faults.map((fault) => `\`${fault.name}\``);
    const comment = docComment(
      [
        operation.documentation,
        !operation.output && 'One-way.',
        faults.length > 0 && `It declares the fault${faults.length > 1 ? 's' : ''} ${listOf(faults, 'and')}.`,
      ],
      '  ',
    );
    return shapes()
      .map((shape) => comment + renderMethod(name, shape))
      .join('');
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    return `  /** It cannot be used, because the contract's definition of it is broken. */\n  ${propertyKey(name)}(unusable: never): never;\n`;
  }
}

/** The interfaces of a contract's ports: for callers, for implementers, and of their headers and faults. */
export class ServiceTypes {
  readonly declarations: string[] = [];
  private readonly byPortType = new Map<string, string>();

  constructor(
    private readonly table: TypeTable,
    private readonly contract: Contract,
    private readonly defaultPort: Port,
  ) {}

  /** Declares everything, and returns the name of the interface that ties it to the contract. */
  declare(): string {
    const { contract, table } = this;
    const ports = new Map<string, string>();
    let defaultKey = '';
    for (const service of contract.services) {
      // What --operations leaves of a port may be nothing.
      for (const port of service.ports.filter((each) => each.operations.length > 0 || each === this.defaultPort)) {
        const keys = [...(ports.has(port.name) ? [] : [port.name]), `${service.name}/${port.name}`];
        for (const key of keys) ports.set(key, this.declarePort(port));
        if (port === this.defaultPort) [defaultKey = ''] = keys;
      }
    }
    const faults = new Map<string, Set<string>>();
    for (const operation of portsOf(contract).flatMap((port) => port.operations)) {
      for (const { name, element } of operation.faults)
        cached(faults, name, () => new Set()).add(table.valueOf(element, 'output'));
    }
    const name = table.names.claim(`${capitalize(contract.name)}Types`);
    const entries = (map: Iterable<readonly [string, string]>): string =>
      block(
        [...map].map(([key, type]) => `    ${propertyKey(key)}: ${type};\n`),
        '  ',
      );
    const members = [
      `  defaultPort: ${stringLiteral(defaultKey)};\n`,
      `  ports: ${entries(ports)};\n`,
      `  /** The detail of each declared fault. */\n  faults: ${entries([...faults].map(([key, types]) => [key, [...types].join(' | ')]))};\n`,
    ];
    this.declarations.push(
      `/** What \`getService\` and \`isFault\` know about the contract. */\nexport interface ${name} ${block(members)}\n`,
    );
    return name;
  }

  /** Ports share their interfaces where their bindings make no difference to them. */
  private declarePort(port: Port): string {
    const shape = port.operations.map((operation) => [
      operation.name,
      operation.style,
      unlessBroken(() =>
        [operation.input, operation.output].map(
          (message) => message && [message.element.name, message.spread, message.headers.map(({ name }) => name)],
        ),
      ),
    ]);
    return cached(this.byPortType, JSON.stringify([port.portTypeName, shape]), () => {
      const stem = capitalize(port.portTypeName.replace(/(?<=.)_?(PortType|Port|Soap|Interface)$/i, ''));
      const request = this.declareHeaders(`${stem}RequestHeaders`, port, 'input');
      const response = this.declareHeaders(`${stem}ResponseHeaders`, port, 'output');
      const client = (suffix: string, style: ParameterStyle, note: string): string => {
        const methods = port.operations.map((operation) =>
          methodsOf(operation, methodNameOf(operation.name), () =>
            new MethodWriter(this.table, operation, style)
              .forCaller()
              .map((shape) => ({ ...shape, result: `Promise<${shape.result}>` })),
          ),
        );
        return this.declareInterface(
          `${stem}${suffix}`,
          ` extends ${generic('Client', request.input, response.output)}`,
          methods,
          note,
        );
      };
      const context = this.table.names.claim(`${stem}Context`);
      const implemented = port.operations.map((operation) =>
        methodsOf(operation, operation.name, () => {
          const { parameters, result } = new MethodWriter(this.table, operation).forImplementer(context);
          return [
            {
              parameters,
              result: `castile.MaybePromise<${PLAIN_RESULT.test(result) ? result : `castile.Streamed<${result}>`}>`,
            },
          ];
        }),
      );
      const names = [
        client('Client', 'wrapped', `A proxy to ${port.portTypeName}.`),
        client('BareClient', 'bare', `A proxy to ${port.portTypeName} with \`parameterStyle: 'bare'\`.`),
      ];
      this.declarations.push(
        `/** The last argument of each method of an implementation. */\n` +
          `export type ${context} = castile.CallContext<${request.output}, ${response.input}${this.table.binary === 'blob' ? ', globalThis.Blob' : ''}>;\n`,
      );
      this.declareInterface(
        `${stem}Implementation`,
        '',
        implemented,
        `What a class must have to serve ${port.portTypeName}.`,
      );
      return generic('Port', ...names, request.input, response.output);
    });
  }

  private declareInterface(wanted: string, heritage: string, members: readonly string[], note: string): string {
    const name = this.table.names.claim(wanted);
    this.declarations.push(`${docComment([note])}export interface ${name}${heritage} ${block(members)}\n`);
    return name;
  }

  private declareHeaders(wanted: string, port: Port, message: 'input' | 'output'): Record<Direction, string> {
    const headers = new Map<string, DeclaredHeader>();
    for (const header of port.operations.flatMap(
      (operation) => unlessBroken(() => operation[message]?.headers) ?? [],
    )) {
      const { name, namespace } = header.element;
      const isTaken = headers.has(name) && headers.get(name)?.element.namespace !== namespace;
      headers.set(isTaken ? bracedKey(header.element) : name, header);
    }
    if (headers.size === 0) return { output: NO_HEADERS, input: NO_HEADERS };
    const declare = (direction: Direction, suffix: string, note: string): string => {
      const members = [...headers].map(([key, { element }]) =>
        renderMember({
          signature: `${propertyKey(key)}?: ${this.table.valueOf(element, direction)}`,
          notes: [documentationOf(element)],
        }),
      );
      return this.declareInterface(wanted + suffix, '', members, note);
    };
    return {
      output: declare('output', '', 'SOAP headers, as they arrive.'),
      input: declare('input', 'Input', 'SOAP headers, as they are given.'),
    };
  }
}
