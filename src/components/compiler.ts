import type { ts } from '@ts-morph/common';
import commonjs from '../support/commonjs.cjs';

let loaded: typeof ts | undefined;

/** The TypeScript compiler, loaded by the first call. A start that finds everything in the cache makes none. */
export function compiler(): typeof ts {
  loaded ??= (commonjs.requireInstalled('@ts-morph/common') as typeof import('@ts-morph/common')).ts;
  return loaded;
}
