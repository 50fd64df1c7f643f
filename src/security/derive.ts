import { createHmac } from 'node:crypto';

/** What a derived key's seed starts with, unless its token says otherwise. */
export const DEFAULT_LABEL = 'WS-SecureConversationWS-SecureConversation';

/** TLS 1.0's P_SHA-1, by which WS-Trust computes keys and WS-SecureConversation derives them. */
export function pSha1(secret: Uint8Array, seed: Uint8Array, length: number): Buffer {
  const blocks: Buffer[] = [];
  for (let chain = seed; blocks.length * 20 < length; ) {
    chain = createHmac('sha1', secret).update(chain).digest();
    blocks.push(createHmac('sha1', secret).update(chain).update(seed).digest());
  }
  return Buffer.concat(blocks).subarray(0, length);
}
