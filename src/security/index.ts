export type { SecurityMeasure } from '../envelope/protection.js';
export {
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  securityHeader,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from './measures.js';
export { memoryNonceStore, type NonceStore } from './nonces.js';
export { redisNonceStore } from './redis-nonces.js';
