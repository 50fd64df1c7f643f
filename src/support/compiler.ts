// The build puts this module in the place of `@ts-morph/common`, so that users' bundlers leave the compiler out.
import commonjs from './commonjs.cjs';

export const { ts, getLibFiles, libFolderInMemoryPath } = commonjs.requireInstalled(
  '@ts-morph/common',
) as typeof import('@ts-morph/common');
