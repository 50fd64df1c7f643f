/** In a signature, an `xs:int`. */
export type Int = number;

/** In a signature, an `xs:float`. */
export type Float = number;

/** In a signature, an `xs:decimal`: exact digits, such as `'12.50'`. */
export type Decimal = string;

/** In a signature, an `xs:date`, such as `'2026-03-01'`. */
export type DateOnly = string;
