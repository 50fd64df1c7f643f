// @module-tag process
import { expect, test } from 'vitest';
import { serve } from '../helpers/servers.js';
import { project } from './support.js';

const files = project({
  'Files.ts': `export interface Page { title: string; scan: Uint8Array }
    /** @service @binding.soap */
    export class Files {
      put(content: Blob): number { return content.size; }
      async *pages(): AsyncGenerator<Page> { yield { title: 'a', scan: Uint8Array.of(1) }; }
      book(): { pages: AsyncIterable<Page> } { return { pages: this.pages() }; }
    }`,
  'usage.ts': `import { getService, type ServiceProxy } from 'castile';
    import type { Files, Page } from './Files.js';
    import type * as bytes from './generated/bytes.js';
    import { contract } from './generated/blobs.contract.js';
    import type * as blobs from './generated/blobs.js';

    async function* scans() { yield { title: 'a', scan: new Blob([]) }; }
    async function* numbers() { yield 1; }
    export const streaming: bytes.FilesImplementation = { put: (content) => content.length, pages: scans, book: () => ({ pages: scans() }) };
    export const taking: blobs.FilesImplementation = {
      put: (content, { requestAttachments }) => content.size + (requestAttachments[0]?.bytes.size ?? 0),
      pages: () => [],
      // @ts-expect-error
      book: () => ({ pages: numbers() }),
    };
    export const sends = (client: bytes.FilesClient) => [client.put(new Blob([])), client.put(Uint8Array.of(1))];
    export async function collects(proxy: ServiceProxy<Files>): Promise<Page[][]> {
      return [await proxy.pages(), (await proxy.book()).pages];
    }

    const client = await getService(contract, { location: process.argv[2] });
    const scan: Blob | undefined = (await client.pages())[0]?.scan;
    console.log(scan instanceof Blob, await client.put(new Blob(['abc'])));`,
});

test('generated types take async iterables and Blobs, and --binary blob holds at run time too', async () => {
  await files.generate('Files.ts', '--name', 'bytes');
  await files.generate('Files.ts', '--name', 'blobs', '--binary', 'blob');
  expect(await files.compile()).toBe('');
  const { base } = await serve(files.pathOf('Files.ts'));
  expect(await files.node('out/usage.js', `${base}/Files`)).toMatchObject({ stdout: 'true 3\n', stderr: '' });
});
