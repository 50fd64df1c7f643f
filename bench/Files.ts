import { createHash } from 'node:crypto';

/**
 * @service
 * @binding.soap
 * @mtom
 */
export class Files {
  private kept = new Blob([]);

  /** Keeps a file, and gives its digest. */
  async upload(content: Blob): Promise<string> {
    this.kept = content;
    const hash = createHash('sha1');
    for await (const chunk of content.stream()) hash.update(chunk);
    return hash.digest('hex');
  }

  download(): Blob {
    return this.kept;
  }
}
