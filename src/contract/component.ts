import type { SourcePosition } from '../support/errors.js';
import type { Contract } from './model.js';

export type BindingKind = 'soap' | 'jsonrpc' | 'rest';

/** A class as its annotations describe it. Paths are absolute. */
export interface ComponentDefinition {
  readonly className: string;
  readonly position: SourcePosition & { readonly file: string };
  /** Imports its compiled module, in place of its source file. */
  readonly load?: (() => Promise<unknown>) | undefined;
  readonly contract: Contract;
  /** The port that `@wsdl` names, if it names one. */
  readonly portName: string | undefined;
  /** The public methods that are not `@internal`. */
  readonly methods: readonly string[];
  readonly bindings: readonly {
    readonly kind: BindingKind;
    readonly path: string | undefined;
    readonly position: SourcePosition;
  }[];
  /** The address to advertise, in place of the one that a request came to. */
  readonly location: string | undefined;
  readonly scope: 'composite' | 'stateless';
  readonly references: readonly ReferenceDefinition[];
  readonly properties: readonly PropertyDefinition[];
}

export interface InjectedField {
  readonly field: string;
  readonly position: SourcePosition;
  /** It has a `?` or an initial value, so it may be left alone. */
  readonly optional: boolean;
}

export interface ReferenceDefinition extends InjectedField {
  /** A string is a component's file, or a WSDL's path or URL. Undefined where the wiring comes from outside. */
  readonly binding:
    | { readonly kind: 'local'; readonly target: string | ComponentDefinition }
    | { readonly kind: BindingKind; readonly target: string | Contract }
    | undefined;
  readonly location: string | undefined;
}

export interface PropertyDefinition extends InjectedField {
  /** The built-in schema type to which a value given as text is converted. */
  readonly builtIn: string | undefined;
}
