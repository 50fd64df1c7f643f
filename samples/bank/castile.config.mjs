// castile serve samples/bank --config samples/bank/castile.config.mjs
import { requireEncryption, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { keysOf } from './keys.mjs';

const bank = keysOf('bank');

export default {
  security: [
    requireSignature({ trust: keysOf('customer').certificate }),
    requireEncryption({ key: bank.key }),
    x509Signature(bank),
    // Each reply is encrypted for whoever signed its request.
    x509Encryption(),
  ],
};
