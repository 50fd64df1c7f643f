import { usageError } from '../../support/errors.js';
import { XSI_NAMESPACE } from '../../xml/names.js';
import type { DataModel } from '../model.js';
import { VALUE_KEY } from '../plan/layout.js';
import { attributeText, type Output } from '../write/output.js';
import { makePrefix, PrefixTable } from '../write/prefixes.js';
import { type WrittenRoot, writeRoot } from '../write/root.js';
import { Document, type XmlDocument } from './document.js';
import type { DocumentSettings } from './load.js';

export function indentUnit(indent: number | string = 0): string {
  if (typeof indent === 'number' && Number.isInteger(indent) && indent >= 0 && indent <= 16) return ' '.repeat(indent);
  if (typeof indent === 'string' && /^[ \t]*$/.test(indent)) return indent;
  throw usageError('indent must be a number of spaces up to 16, or a string of spaces and tabs');
}

/** @param declare Writes the XML declaration whatever the document says. */
export function saveDocument(
  model: DataModel,
  document: Pick<XmlDocument, 'version' | 'encoding' | 'declaration'>,
  settings: DocumentSettings,
  indent?: number | string,
  declare = false,
): string {
  const { root, surroundings } = Document.partsOf(document);
  const value = root.boxed ? root.object[VALUE_KEY] : root.object;
  const attributes = (output: Output): string =>
    surroundings.schemaHints
      .map((hint) => ` ${output.attributeName(XSI_NAMESPACE, hint.name)}="${attributeText(hint.value)}"`)
      .join('');
  const write = (prefixes: ReadonlyMap<string, string>): WrittenRoot =>
    writeRoot(
      model,
      root.declaration,
      { value, hiddenType: root.hiddenType },
      {
        ...settings,
        indent: indentUnit(indent),
        prefixes: new PrefixTable(model.prefixes.namespaces, prefixes),
        declarations: [...prefixes]
          .filter(([, namespace]) => namespace !== '')
          .map((binding) => makePrefix(...binding).declaration),
        attributes,
      },
    );

  let written = write(surroundings.prefixes);
  if (written.usesNoNamespace && surroundings.prefixes.get(''))
    written = write(new Map([...surroundings.prefixes, ['', '']]));

  const standalone = surroundings.standalone ? ` standalone="${surroundings.standalone}"` : '';
  const declaration = `<?xml version="${document.version}" encoding="${document.encoding}"${standalone}?>`;
  const parts = [
    declare || document.declaration ? declaration : '',
    surroundings.before,
    written.xml,
    surroundings.after,
  ];
  return `${parts.filter(Boolean).join('\n')}\n`;
}
