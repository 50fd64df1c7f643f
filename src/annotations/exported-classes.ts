import { ts } from '@ts-morph/common';
import { SourceProgram } from './program.js';

export interface ExportedClass {
  readonly file: string;
  readonly exportName: string;
  readonly className: string;
}

/** The classes with one of these names that a source file, or any that it imports, declares and exports. */
export function exportedClasses(path: string, names: ReadonlySet<string>): ExportedClass[] {
  if (names.size === 0) return [];
  const program = new SourceProgram(path, []);
  const { checker } = program;
  const isTypeOnly = (symbol: ts.Symbol): boolean =>
    symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration) ?? false;
  return program.sourceFiles.flatMap((source) => {
    const module = source.isDeclarationFile ? undefined : checker.getSymbolAtLocation(source);
    return (module ? checker.getExportsOfModule(module) : []).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const declaration = symbol.declarations?.find(ts.isClassLike);
      const className = declaration?.getSourceFile() === source ? declaration.name?.text : undefined;
      if (className === undefined || !names.has(className) || isTypeOnly(exported)) return [];
      return [{ file: source.fileName, exportName: exported.name, className }];
    });
  });
}
