import { isObject } from '../../support/objects.js';
import { isBytes, isDate } from '../../support/realm.js';
import { SOAP_ENCODING_NAMESPACE, SOAP12_ENCODING_NAMESPACE } from '../../xml/names.js';
import type { Output } from './output.js';

function findShared(root: unknown): Set<object> {
  const seen = new Set<object>();
  const shared = new Set<object>();
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (!isObject(value) || isDate(value) || isBytes(value)) continue;
    if (seen.has(value)) shared.add(value);
    else for (const child of Object.values(value)) pending.push(child);
    seen.add(value);
  }
  return shared;
}

/** What SOAP encoding adds to one message: ids for values that occur more than once, and the shape of arrays. */
export class SoapEncoder {
  private readonly shared: Set<object>;
  private readonly ids = new Map<object, string>();

  /** @param idPrefix Keeps these ids apart from those of the message's other parts. */
  constructor(
    private readonly version: '1.1' | '1.2',
    root: unknown,
    private readonly idPrefix = 'id',
  ) {
    this.shared = findShared(root);
  }

  /** The attribute that refers to `value`, if it has been written before. */
  referenceTo(output: Output, value: object): string | undefined {
    const id = this.ids.get(value);
    if (id === undefined) return undefined;
    return this.version === '1.1'
      ? ` href="#${id}"`
      : ` ${output.attributeName(SOAP12_ENCODING_NAMESPACE, 'ref')}="${id}"`;
  }

  /** The attribute that lets later elements refer to `value`, or '' where none will. */
  identify(output: Output, value: object): string {
    if (!this.shared.has(value)) return '';
    const id = `${this.idPrefix}${this.ids.size + 1}`;
    this.ids.set(value, id);
    return ` ${this.version === '1.1' ? 'id' : output.attributeName(SOAP12_ENCODING_NAMESPACE, 'id')}="${id}"`;
  }

  /** @param itemType A QName, followed by a pair of brackets for each level of arrays inside this one. */
  describeArray(output: Output, itemType: string, sizes: readonly number[]): string {
    if (this.version === '1.1')
      return ` ${output.attributeName(SOAP_ENCODING_NAMESPACE, 'arrayType')}="${itemType}[${sizes}]"`;
    const type = itemType.includes('[')
      ? ''
      : ` ${output.attributeName(SOAP12_ENCODING_NAMESPACE, 'itemType')}="${itemType}"`;
    return `${type} ${output.attributeName(SOAP12_ENCODING_NAMESPACE, 'arraySize')}="${sizes.join(' ')}"`;
  }
}
