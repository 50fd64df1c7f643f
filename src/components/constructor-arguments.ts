// A class may come without its source file, so its own text has to show whether it can do without an argument.
import type { ComponentDefinition } from '../contract/component.js';
import type { ComponentClass } from './load-class.js';

export const ARGUMENTS_ADVICE =
  'construct it yourself and serve { contract, implementation: instance }, or use @reference and @property fields';

const CONSTRUCTOR = /^function[^(]*\(([^)]*)\)|(?<![.\w$])constructor\s*\(([^)]*)\)/;

const textOf = (owner: ComponentClass): string =>
  Function.prototype.toString.call(owner).replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, '');

/** The class and those that it extends, youngest first. */
function lineageOf(youngest: ComponentClass): ComponentClass[] {
  const base = Object.getPrototypeOf(youngest);
  return typeof base === 'function' && base.prototype ? [youngest, ...lineageOf(base)] : [youngest];
}

/** The parameters without a default of the class's constructor, own or inherited. */
export function parametersOf(implementation: ComponentClass): string[] {
  for (const owner of lineageOf(implementation)) {
    const match = CONSTRUCTOR.exec(textOf(owner));
    if (!match) continue;
    const list = (match[1] ?? match[2] ?? '').replace(/\{[^}]*\}|\[[^\]]*\]/g, '{…}');
    return list.split(',', owner.length).map((name) => name.trim());
  }
  return [];
}

/** How code treats the variable or the field that `pattern` matches. */
function usesOf(pattern: string, code: string): { isChecked: boolean; isOpened: boolean; isRead: boolean } {
  const name = `(?<![.\\w$#])${pattern}(?![\\w$])`;
  const has = (expression: string): boolean => new RegExp(expression).test(code);
  return {
    isChecked: has(
      `${name}\\)?\\s*(\\?|&&|\\|\\||[!=]=|=[^>])|(!|typeof |[!=]=\\s*|&&\\s*|if\\s*\\()${name}\\s*[^.\\s[(]`,
    ),
    isOpened: has(`${name}\\s*[.[(]`),
    isRead: has(name),
  };
}

/** The first parameter of the constructor that the class relies on. One that it checks or never uses is not missed. */
export function missingArgument(
  implementation: ComponentClass,
  { className, requiredArguments = [] }: ComponentDefinition,
  injected: ReadonlyMap<string, unknown>,
): string | undefined {
  const parameters = parametersOf(implementation);
  if (parameters.length === 0) return undefined;
  const texts = lineageOf(implementation).map((owner) => textOf(owner).replace(CONSTRUCTOR, 'constructor()'));
  const code = texts.join('\n');
  const constructors = texts.map((text) => bodyAfter(text, 'constructor()')).join('\n');
  const literal = (name: string): string => name.replaceAll('$', '\\$');
  return parameters.find((parameter, index) => {
    if (!/^[\w$]+$/.test(parameter)) return parameter === '{…}';
    const isRequired = implementation.name === className ? requiredArguments[index] : undefined;
    if (isRequired === false) return false;
    const storing = new RegExp(`this\\.(#?[\\w$]+)\\s*=\\s*${literal(parameter)}\\s*(?=[;,}\\n])`, 'g');
    const fields = [...constructors.matchAll(storing)].map(([, field = '']) => field);
    if (fields.some((field) => injected.has(field))) return false;
    const uses = [
      usesOf(literal(parameter), constructors.replace(storing, '')),
      ...fields.map((field) => usesOf(`this\\.${literal(field)}`, code.replace(storing, ''))),
    ];
    return (
      !uses.some(({ isChecked }) => isChecked) && uses.some(({ isOpened, isRead }) => (isRequired ? isRead : isOpened))
    );
  });
}

/** The block in braces that follows `head`. */
function bodyAfter(text: string, head: string): string {
  const start = text.indexOf(head);
  if (start < 0) return '';
  let depth = 0;
  for (const { 0: brace, index } of text.slice(start).matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    if (depth === 0) return text.slice(start + head.length, start + index + 1);
  }
  return text.slice(start + head.length);
}
