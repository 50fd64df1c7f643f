import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { expect, it } from 'vitest';
import { withReceiveDeadline } from '../../src/server/body.js';
import { resolveLimits } from '../../src/support/options.js';

it('lets a sender finish a body that the handler stopped reading', async () => {
  const upload = new PassThrough({ highWaterMark: 16 });
  upload.write('first');
  for await (const _chunk of withReceiveDeadline(upload, resolveLimits(undefined))) break;
  for (let count = 0; count < 10; count++) upload.write(Buffer.alloc(100));
  await once(upload.end(), 'end');
  expect(upload.readableLength).toBe(0);
});
