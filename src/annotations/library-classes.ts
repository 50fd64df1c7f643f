import { ts } from '@ts-morph/common';
import type { DecimalClass } from '../contract/component.js';
import { baseTypesOf, isClassType } from './object-types.js';

const isFromTypings = (node: ts.Node): boolean => node.getSourceFile().isDeclarationFile;

/** The class of decimal.js, big.js, bignumber.js or Prisma that a type is, or extends. */
export function decimalClassOf(type: ts.Type, checker: ts.TypeChecker): Omit<DecimalClass, 'typeName'> | undefined {
  const symbol = type.getSymbol();
  const declaration = symbol?.declarations?.find(isFromTypings);
  const className = /^(Decimal|Big|BigNumber)(?:[_$]\d+)?$/.exec(symbol?.name ?? '')?.[1];
  const has = (name: string): boolean => type.getProperty(name) !== undefined;
  if (declaration && className && (has('toFixed') || (has('e') && has('s') && (has('d') || has('c')))))
    return { className, declaredIn: declaration.getSourceFile().fileName };
  return baseTypesOf(type, checker)
    .map((base) => decimalClassOf(base, checker))
    .find(Boolean);
}

/** A class that only typings describe, and that has behaviour: its fields are likely to be its inner state. */
export function isLibraryClass(type: ts.Type): boolean {
  const isLibrarys = isClassType(type) && type.getSymbol()?.declarations?.every(isFromTypings) === true;
  return isLibrarys && type.getProperties().some(({ flags }) => flags & ts.SymbolFlags.Method);
}
