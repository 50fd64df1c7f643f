import type { SourcePosition } from '../support/errors.js';
import type { Contract } from './model.js';
import type { MethodShape, Shape } from './shape.js';
import type { ParameterStyle } from './signature.js';

/** Names a binding, as in the tag `@binding.soap`. */
export type BindingKind = string;

/** How a binding is written in source files and composites. Their readers are handed a list of these. */
export interface BindingSyntax {
  /** Its tag is `@binding.` and this. */
  readonly kind: BindingKind;
  /** Its element in a composite. */
  readonly element: {
    readonly name: string;
    /** The attributes that it takes besides `uri` and `name`. */
    readonly attributes?: readonly string[];
    /** The empty elements that may stand inside it. */
    readonly children?: readonly string[];
    /** SCA does not define it, so it may also be in Apache Tuscany's namespace. */
    readonly isExtension?: boolean;
  };
}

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
  /** The `@init` and `@destroy` methods, in the order in which they run. */
  readonly init?: readonly string[] | undefined;
  readonly destroy?: readonly string[] | undefined;
  /** For each parameter of its constructor: whether its type requires a value, where the source gives a type. */
  readonly requiredArguments?: readonly (boolean | undefined)[] | undefined;
  /** With `'bare'`, its methods are handlers as node-soap calls them. The default is `'wrapped'`. */
  readonly parameterStyle?: ParameterStyle | undefined;
  /** The keys that lead from an instance to the object with its methods, where that is not the instance itself. */
  readonly methodsAt?: readonly string[] | undefined;
  readonly decimalClasses?: readonly DecimalClass[] | undefined;
  /** The names of the interfaces that it implements. */
  readonly interfaces?: readonly string[] | undefined;
  /** The signatures of its methods, where a composite has chosen its contract. */
  readonly signatures?: readonly MethodShape[] | undefined;
}

/** A library's class of decimal numbers, which the schema has as a simple type. */
export interface DecimalClass {
  readonly typeName: string;
  readonly className: string;
  /** The file of typings that declares it. */
  readonly declaredIn: string;
}

/** A class as a composite asks for it. It need not be tagged `@service`. */
export interface ClassRequest {
  /** Undefined for the file's only service, or else its only exported class. */
  readonly className: string | undefined;
  /** The WSDL that is to be its contract. Its `text` takes the place of the file's. */
  readonly wsdl: { readonly location: string; readonly text: string | undefined } | undefined;
}

/** What the type of a `@reference` field says of its target. */
export interface ReferenceType {
  /** Whether it is an array; undefined where it has no type. */
  readonly many: boolean | undefined;
  readonly methods: readonly MethodShape[];
  /** The class that it names. */
  readonly class: { readonly file: string; readonly name: string; readonly isService: boolean } | undefined;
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
  readonly type?: ReferenceType | undefined;
}

export interface PropertyDefinition extends InjectedField {
  /** What a value given as text is converted to. */
  readonly shape: Shape;
}

/** The address that a component's WSDL gives where no request says better. */
export function defaultAddress({ location, bindings, className }: ComponentDefinition): string {
  return (
    location ??
    `http://127.0.0.1:8080${encodeURI(bindings.find(({ kind }) => kind === 'soap')?.path ?? `/${className}`)}`
  );
}
