// Signs and encrypts its requests, and takes only replies that the bank has signed and encrypted.
import { getService } from 'castile';
import { requireEncryption, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { keysOf } from './keys.mjs';

const { certificate } = keysOf('bank');

/** @param {string} name */
function securityOf(name) {
  const own = keysOf(name);
  return [
    x509Signature(own),
    x509Encryption({ certificate }),
    requireSignature({ trust: certificate }),
    requireEncryption({ key: own.key }),
  ];
}

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;
const bank = await getService(`${base}/BankService?wsdl`, { timeout: 30_000, security: securityOf('customer') });

/** @param {Error} error */
const messageOf = (error) => error.message;

console.log('left:', await bank.withdraw(250));
console.log('too much:', await bank.withdraw(1_000_000).catch(messageOf));
console.log(
  'a stranger:',
  await bank
    .$with({ security: securityOf('stranger') })
    .withdraw(250)
    .catch(messageOf),
);
