import { Envelope, writeEnvelope } from '../envelope/envelope.js';
import { type CallerProtection, isUntrusted, untrusted } from '../envelope/protection.js';
import { messageOf, usageError } from '../support/errors.js';
import { DS, WSSE, XENC } from './names.js';
import { providedBy, seal } from './seal.js';
import { SecurityElement } from './security-element.js';
import type { Settings } from './settings.js';
import { unseal } from './unseal.js';

function isSigned({ headers, reader }: Envelope): boolean {
  return headers
    .filter(({ namespace, name }) => namespace === WSSE && name === 'Security')
    .some(({ bookmark }) => new SecurityElement(reader.reopen(bookmark)).all(DS, 'Signature').length > 0);
}

/** What a list of measures does to a proxy's calls. */
export function protectCaller(settings: Settings): CallerProtection {
  if (settings.requireBasicAuth || settings.requireUsernameToken)
    throw usageError(
      'requireBasicAuth and requireUsernameToken are for a service; a proxy takes usernameToken, or the option auth',
    );
  if (settings.x509Encryption && !settings.x509Encryption.certificate)
    throw usageError("on a proxy, x509Encryption needs the service's certificate");
  const provides = providedBy(settings);
  const checksReplies = Boolean(settings.requireSignature ?? settings.requireEncryption);
  return {
    provides,
    checksReplies,
    seal: (message) =>
      provides.length > 0 ? seal(message, settings) : writeEnvelope(message.dialect, message.headers, message.body),
    open(reply, limits, sent) {
      const mustSign = settings.requireSignature !== undefined;
      if (!checksReplies && !reply.text.includes(XENC)) return { message: reply, verified: undefined };
      try {
        const envelope = new Envelope(reply.text, limits).open({ lenient: true });
        // A service that could not check a request answers with a fault that it has not secured.
        if (envelope.isFault && !(mustSign && isSigned(envelope)))
          return { message: reply, verified: mustSign ? false : undefined };
        const checks = envelope.isFault ? { ...settings, requireEncryption: undefined } : settings;
        const { message, signedInfo } = unseal(reply, checks, limits);
        // Both ends may trust one list, or share one key.
        if (signedInfo && sent.includes(signedInfo.toString())) throw untrusted('it is our own request');
        return { message: message(), verified: mustSign || undefined };
      } catch (cause) {
        throw isUntrusted(cause) ? untrusted(`the reply is not trusted: ${messageOf(cause)}`, { cause }) : cause;
      }
    },
  };
}
