// A security token service, known by its address or by its WSDL.

import { requestActionOf } from '../../contract/actions.js';
import type { ContractOptions } from '../../contract/loading.js';
import type { AddressingVersion, Port, SoapVersion } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import { portsOf, selectPort } from '../../contract/ports.js';
import { PolicyError } from '../../envelope/policy-unmet.js';
import type { Call } from '../../envelope/protection.js';
import { dialectOf } from '../../envelope/versions.js';
import { usageError } from '../../support/errors.js';
import { isHttpUrl, isRemote } from '../../support/locations.js';
import { resolveLimits } from '../../support/options.js';
import { HttpChannel } from '../../transport/http/channel.js';
import { displayUrl } from '../../transport/message.js';
import { loadWsdl } from '../../wsdl/load.js';
import { TRUST_VERSIONS, type TrustVersion } from '../names.js';
import type { Issued } from '../tokens/issued.js';
import { type Issuer, issue, type SealRequest } from './issue.js';
import type { TokenRequest } from './token-request.js';

export interface ServiceOptions {
  /** The version of WS-Trust. The default is `'1.3'`, or what the WSDL offers. */
  readonly trustVersion?: TrustVersion | undefined;
  /** The default is `'1.2'`, or that of the WSDL's port. */
  readonly soapVersion?: SoapVersion | undefined;
  /** The version of WS-Addressing, or `false` for none. The default is `'1.0'`, or what the WSDL asks for. */
  readonly addressing?: AddressingVersion | false | undefined;
  /** The WSDL's port. By default, the first whose policy is met. */
  readonly port?: string | undefined;
}

type Options = ServiceOptions & ContractOptions & Call['options'];

/** AD FS and WCF publish theirs at `…/mex`. */
export const isDescription = (sts: string): boolean => !isRemote(sts) || /(?:wsdl|\/mex)$/i.test(sts);

function issuerAt(
  url: string,
  channel: HttpChannel,
  options: Options,
  version: TrustVersion,
  subject?: Call['subject'],
): Issuer {
  const port = subject?.port;
  const addressing = options.addressing ?? (port && !port.addressing ? false : (port?.addressingVersion ?? '1.0'));
  return {
    call: {
      subject,
      url,
      channel,
      addressing: addressing || undefined,
      limits: resolveLimits(options.limits),
      options,
      hasOwnSecurityHeader: false,
    },
    dialect: dialectOf(options.soapVersion ?? port?.soapVersion ?? '1.2'),
    version,
  };
}

/** A Windows login is offered only inside its own network, so such a port is tried last. */
const rankOf = ({ policy }: Port): number => Number(demands(policy, 'negotiate') || demands(policy, 'ntlm'));

async function issuersAt(sts: string, options: Options): Promise<Issuer[]> {
  const channel = new HttpChannel();
  if (!isDescription(sts))
    return [issuerAt(sts, channel, { ...options, location: sts }, options.trustVersion ?? '1.3')];
  const contract = await loadWsdl(sts, options, channel);
  const ports = options.port === undefined ? portsOf(contract) : [selectPort(contract, options.port)];
  const versions: TrustVersion[] = options.trustVersion ? [options.trustVersion] : ['1.3', '2005/02'];
  const found = ports.flatMap((port) =>
    versions.flatMap((version) => {
      const action = `${TRUST_VERSIONS[version].trust}/RST/Issue`;
      const operation = port.operations.find((each) => [each.action, requestActionOf(each, '1.0')].includes(action));
      const url = options.location ?? port.address;
      return operation && isHttpUrl(url)
        ? [{ port, issuer: issuerAt(url, channel, options, version, { port, operation }) }]
        : [];
    }),
  );
  const rank = ({ port, issuer }: (typeof found)[number]): number =>
    2 * rankOf(port) + versions.indexOf(issuer.version);
  return found.sort((a, b) => rank(a) - rank(b)).map(({ issuer }) => issuer);
}

/** Asks the first port whose policy `seal` can meet. */
export async function askTokenService(
  sts: string,
  request: TokenRequest,
  options: Options,
  seal: SealRequest,
): Promise<Issued> {
  const refusals: PolicyError[] = [];
  for (const issuer of await issuersAt(sts, options)) {
    try {
      return await issue(request, issuer, seal);
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      refusals.push(error);
    }
  }
  const [nearest] = refusals.sort((a, b) => a.effort - b.effort);
  throw nearest ?? usageError(`${displayUrl(sts)} has no port with an address that issues tokens by WS-Trust`);
}
