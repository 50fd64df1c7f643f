type Item<Value> = Value extends readonly (infer Each)[] ? Each : Value;

/** Where a value is an array, a step may name its items. */
type Step<Value, Name extends string> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Each)[]
    ? Each extends object
      ? Name extends keyof Each
        ? Exclude<Each[Name], undefined>
        : Value
      : Value
    : Value extends object
      ? Name extends keyof Value
        ? Exclude<Value[Name], undefined>
        : never
      : never;

type Walk<Value, Path extends string> = Path extends `${infer Name}/${infer Rest}`
  ? Walk<Step<Value, Name>, Rest>
  : Item<Step<Value, Path>>;

type Or<First, Second> = [First] extends [never] ? Second : First;

/** The type of the rows at a path in a value. It is `unknown` where the types do not have the path. */
export type RowAt<Value, Path extends string> = string extends Path ? unknown : Or<Walk<Value, Path>, unknown>;

/** The same for a method's result, which is either the response's element or its only child. */
export type RowOfResult<Result, Path extends string> = string extends Path
  ? unknown
  : Path extends `${infer First}/${infer Rest}`
    ? First extends keyof NonNullable<Result>
      ? Or<Walk<Result, Path>, RowAt<Result, Rest>>
      : RowAt<Result, Rest>
    : NonNullable<Result> extends readonly (infer Each)[]
      ? Each
      : Or<Walk<Result, Path>, Exclude<Result, undefined>>;
