import { identifierFrom } from '../support/identifier.js';

const RESERVED = (
  'any arguments as await bigint boolean break case catch class const continue debugger default delete do else enum eval ' +
  'export extends false finally for function if implements import in infer instanceof interface intrinsic keyof let never new ' +
  'null number object package private protected public readonly return static string super switch symbol this throw true try ' +
  'typeof undefined unique unknown var void while with yield'
).split(' ');

/** Hands out identifiers that differ from each other and from JavaScript's own words. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
  }

  isFree(name: string): boolean {
    return !this.taken.has(name) && !RESERVED.includes(name);
  }

  claim(wanted: string): string {
    const base = identifierFrom(wanted);
    const stem = RESERVED.includes(base) ? `${base}_` : base;
    let name = stem;
    for (let number = 2; this.taken.has(name); number++) name = `${stem}${/\d$/.test(stem) ? '_' : ''}${number}`;
    this.taken.add(name);
    return name;
  }
}
