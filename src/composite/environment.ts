import { getOwn } from '../support/objects.js';
import { quote } from '../support/wording.js';
import type { XmlElement } from '../xml/tree.js';

/** Fills in `${NAME}` and `${NAME:-default}`, and reads `$${` as `${`. What a variable holds is not read again. */
export function substitute(text: string, element: XmlElement): string {
  return text.replace(/\$\$\{|\$\{([^}]*)(\}?)/g, (whole, inside: string | undefined, end: string) => {
    if (inside === undefined) return '${';
    const [, name, fallback] = /^([A-Za-z_][\w.]*)(?::-(.*))?$/s.exec(inside) ?? [];
    if (name === undefined || end === '' || fallback?.includes('${'))
      throw element.error(`${quote(whole)} is neither \${NAME} nor \${NAME:-default}; write $\${ for the text \${`);
    const value = getOwn(process.env, name) as string | undefined;
    const result = fallback === undefined ? value : value || fallback;
    if (result === undefined)
      throw element.error(`the environment variable ${name} is not set; set it, or write \${${name}:-default}`);
    return result;
  });
}

/** A binding's `uri`; undefined where it has none, or an empty one. */
export function uriOf(binding: XmlElement): string | undefined {
  return substitute(binding.attribute('uri') ?? '', binding).trim() || undefined;
}
