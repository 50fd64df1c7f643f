import type { DecimalClass } from '../contract/component.js';
import { UniqueNames } from '../support/unique-names.js';
import { type XmlName, XSD_NAMESPACE } from '../xml/names.js';

/** A type of the schema that is being generated. Drafts stay open to change until the schema is written. */
export type TypeDraft = ExternalType | SimpleDraft | ComplexDraft;

/** A built-in type, or one from a `@types` schema. */
export interface ExternalType extends XmlName {
  readonly kind: 'external';
}

export interface FacetDraft {
  readonly name: string;
  readonly value: string;
  readonly documentation?: string | undefined;
}

export interface SimpleDraft {
  readonly kind: 'simple';
  /** Undefined for a type that is written inside its element. */
  readonly name: string | undefined;
  readonly base: ExternalType | SimpleDraft;
  readonly facets: readonly FacetDraft[];
  readonly documentation?: string | undefined;
  readonly className?: string | undefined;
}

export interface ComplexDraft {
  readonly kind: 'complex';
  readonly name: string;
  base: ExternalType | ComplexDraft | undefined;
  /** Its own, without those of its base. */
  readonly fields: FieldDraft[];
  readonly abstract: boolean;
  readonly documentation?: string | undefined;
  /** The TypeScript class that it stands for. */
  readonly className?: string | undefined;
  /** `field=value`, where it narrows an inherited field to one literal. */
  readonly discriminant?: string | undefined;
  /** Its value is a JavaScript array of its one field. */
  readonly isArray?: boolean;
  /** That array's items are the entries of a record or a Map, which is the value in its place. */
  readonly entries?: 'record' | 'map';
}

/** How a type is used by one element. */
export interface Usage {
  readonly type: TypeDraft;
  readonly optional: boolean;
  readonly nillable: boolean;
  readonly many: boolean;
}

export interface FieldDraft extends Usage {
  readonly name: string;
  readonly documentation?: string | undefined;
}

/** A global element: a wrapper around fields, or a fault or a header with a type. */
export interface ElementDraft {
  readonly name: string;
  readonly content: readonly FieldDraft[] | TypeDraft;
}

export function builtIn(name: string): ExternalType {
  return { kind: 'external', namespace: XSD_NAMESPACE, name };
}

export function once(type: TypeDraft): Usage {
  return { type, optional: false, nillable: false, many: false };
}

/** The generated schema's named types, in the order in which signatures first mention them. */
export class SchemaDraft {
  readonly types: (SimpleDraft | ComplexDraft)[] = [];
  readonly elements: ElementDraft[] = [];
  readonly decimalClasses: DecimalClass[] = [];
  readonly warnings: string[] = [];
  // Other tools make a class of each name, and so ignore letter case and punctuation.
  private readonly taken: UniqueNames;

  /** @param reserved The names that `@types` schemas define. */
  constructor(
    readonly namespace: string,
    reserved: readonly string[],
  ) {
    this.taken = new UniqueNames(reserved, foldName);
  }

  isTaken(name: string): boolean {
    return this.taken.has(name);
  }

  /** Claims `wanted`, made an XML name, or else the first free one with a number after it. */
  claimName(wanted: string): string {
    const stem = wanted.replace(/[^\p{L}\p{Nd}_.-]|[ªµº]/gu, '_').replace(/^(?![\p{L}_])/u, '_');
    return this.taken.claim(stem);
  }

  add<Draft extends SimpleDraft | ComplexDraft>(draft: Draft): Draft {
    this.types.push(draft);
    return draft;
  }
}

function foldName(name: string): string {
  return name.toLowerCase().replace(/[_.-]/g, '');
}

export interface OperationDraft {
  readonly name: string;
  readonly documentation: string | undefined;
  readonly input: XmlName;
  readonly output: XmlName | undefined;
  readonly requestHeaders: readonly XmlName[];
  readonly responseHeaders: readonly XmlName[];
  readonly faults: readonly {
    readonly name: string;
    readonly element: XmlName;
    readonly documentation: string | undefined;
  }[];
}
