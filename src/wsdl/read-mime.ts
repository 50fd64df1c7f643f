import type { MimeContent } from '../contract/model.js';
import { isMediaType } from '../data/write/parts.js';
import { builtInType } from '../schema/built-in-types.js';
import { declareElement, type SimpleType } from '../schema/model.js';
import { AXIS_NAMESPACE, intern } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';

const BYTES = builtInType('base64Binary') as SimpleType;
/** In an encoded message, a part has an accessor that links to it, as Axis's type does. It takes no `xsi:type`. */
const LINKED_BYTES: SimpleType = {
  ...BYTES,
  name: undefined,
  namespace: AXIS_NAMESPACE,
  owner: 'DataHandler',
  base: BYTES,
};

/** The message's part that a `<mime:content>` binds. It need not name the only one. */
function boundPart(content: XmlElement, parts: readonly XmlElement[]): XmlElement | undefined {
  const name = content.attribute('part')?.trim();
  if (name === undefined) return parts.length === 1 ? parts[0] : undefined;
  return parts.find((part) => part.attribute('name')?.trim() === name);
}

/** The parts that travel as attachments. Each is bytes, whatever type the message gives it. */
export function readMimeContents(
  contents: readonly XmlElement[],
  parts: readonly XmlElement[],
  encoded: boolean,
): Map<XmlElement, MimeContent> {
  const bound = new Map<XmlElement, MimeContent>();
  for (const part of parts) {
    const alternatives = contents.filter((content) => boundPart(content, parts) === part);
    if (alternatives.length === 0) continue;
    const name = intern(part.required('name'));
    bound.set(part, {
      element: declareElement({ namespace: '', name }, () => (encoded ? LINKED_BYTES : BYTES)),
      contentType: alternatives.map((content) => content.attribute('type')?.trim()).find(isMediaType),
    });
  }
  return bound;
}
