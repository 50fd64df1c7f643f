import { createHash } from 'node:crypto';
import type { CallContext, Int } from 'castile';

/**
 * @service
 * @binding.soap
 * @binding.jsonrpc
 * @namespace urn:store
 */
export class Store {
  private kept: Blob = new Blob([]);

  async put(content: Blob): Promise<string> {
    this.kept = content;
    const hash = createHash('sha1');
    for await (const chunk of content.stream()) hash.update(chunk);
    return `${content.size} ${hash.digest('hex')}`;
  }

  get(): Blob {
    return this.kept;
  }

  forget(): void {
    this.kept = new Blob([]);
  }

  kinds(blob: Blob, bytes: Uint8Array, context: CallContext): string {
    const all = [blob, bytes, ...context.requestAttachments.map(({ bytes }) => bytes)];
    return all.map((value) => (value instanceof Blob ? `Blob ${value.size}` : `bytes ${value.length}`)).join();
  }

  async *pages(count: Int): AsyncIterable<Blob> {
    for (let page = 0; page < count; page++) yield this.kept;
  }
}
