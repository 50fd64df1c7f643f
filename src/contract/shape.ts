/** A type as its JavaScript values look, whether TypeScript or a schema declares it. */
export type Shape =
  /** `builtIn` names a built-in schema type, and `choices` are the only values, as text. */
  | { readonly kind: 'simple'; readonly builtIn: string; readonly choices?: readonly string[] | undefined }
  | { readonly kind: 'array'; readonly item: Shape }
  /** An open object may have further fields. */
  | { readonly kind: 'object'; readonly fields: readonly FieldShape[]; readonly open?: boolean | undefined }
  | { readonly kind: 'table'; readonly item: Shape }
  | { readonly kind: 'union'; readonly members: readonly Shape[] }
  /** Something that is no plain data, such as a Map. */
  | { readonly kind: 'opaque'; readonly name: string }
  | { readonly kind: 'any' };

export const ANY_SHAPE: Shape = { kind: 'any' };

export interface FieldShape {
  readonly name: string;
  readonly optional: boolean;
  readonly shape: Shape;
}

/** An overloaded method has one of these for each signature. */
export interface MethodShape {
  readonly name: string;
  /** Undefined where it takes any number. */
  readonly parameters: readonly FieldShape[] | undefined;
  /** Undefined where it returns nothing. */
  readonly result: Shape | undefined;
}
