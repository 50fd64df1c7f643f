import { type Command, InvalidArgumentError } from 'commander';
import type { ContractOptions } from '../data/loading.js';
import { warn } from './terminal.js';

export interface ContractFlags {
  readonly offline?: boolean;
  readonly catalog?: string;
}

export const PORT_FLAG = ['--port <name>', 'the WSDL port, where there are several'] as const;

/** A verb that loads a contract. */
export function contractVerb(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--offline', 'never use the network to load a contract')
    .option('--catalog <file>', 'a JSON file that maps URLs to paths, relative to that file');
}

export function contractOptions({ offline, catalog }: ContractFlags): ContractOptions {
  return { offline, catalog, onWarning: warn };
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** Collects a flag that is repeated, each time as `name=value`. */
export function namedValues(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('It must have the form name=value.');
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}
