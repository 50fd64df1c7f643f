import { identifierFrom } from '../support/identifier.js';
import { UniqueNames } from '../support/unique-names.js';

const RESERVED = (
  'any arguments as await bigint boolean break case catch class const continue debugger default delete do else enum eval ' +
  'export extends false finally for function if implements import in infer instanceof interface intrinsic keyof let never new ' +
  'null number object package private protected public readonly return static string super switch symbol this throw true try ' +
  'typeof undefined unique unknown var void while with yield'
).split(' ');

/** Hands out identifiers that differ from each other and from JavaScript's own words. */
export class Names {
  private readonly taken: UniqueNames;

  constructor(reserved: readonly string[] = []) {
    this.taken = new UniqueNames(reserved);
  }

  isFree(name: string): boolean {
    return !this.taken.has(name) && !RESERVED.includes(name);
  }

  claim(wanted: string): string {
    const base = identifierFrom(wanted);
    const stem = RESERVED.includes(base) ? `${base}_` : base;
    return this.taken.claim(stem, (number) => `${stem}${/\d$/.test(stem) ? '_' : ''}${number}`);
  }
}
