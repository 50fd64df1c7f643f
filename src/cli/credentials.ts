// The flags by which `castile call` meets a WSDL's security policy.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Operation, Port } from '../contract/model.js';
import { policyOf, unmet } from '../contract/policy.js';
import { isOfChannel } from '../envelope/channel-policy.js';
import type { SecurityMeasure } from '../envelope/protection.js';
import type { PolicyOptions } from '../security/from-policy.js';
import { usageError } from '../support/errors.js';
import { resolveTarget } from '../support/locations.js';
import { withoutUndefined } from '../support/options.js';
import { type ContractFlags, fileBytes } from './flags.js';

export interface CredentialFlags extends ContractFlags {
  readonly username?: string;
  readonly password?: string;
  readonly serviceCertificate?: Uint8Array;
  readonly trust?: readonly Uint8Array[];
  readonly token?: Uint8Array;
  readonly sts?: string;
  readonly allow?: PolicyOptions['allow'];
  readonly algorithm?: PolicyOptions['algorithm'];
  readonly clockOffset?: number;
}

function milliseconds(text: string): number {
  if (/^[-+]?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number of milliseconds.');
}

export function withCredentialFlags(command: Command): Command {
  return command
    .optionsGroup("Credentials for the WSDL's security policy, with --cert, --key, --pfx and --passphrase:")
    .option('--username <name>', 'the user, for a token or whatever login the policy names')
    .addOption(new Option('--password <text>', "that user's password").env('CASTILE_PASSWORD'))
    .option('--service-certificate <file>', 'what requests are encrypted for, and replies signed by', fileBytes)
    .option(
      '--trust <file>',
      'others who may sign replies, or their authority; repeatable',
      (path: string, earlier: readonly Uint8Array[] = []) => [...earlier, fileBytes(path)],
    )
    .option('--token <file>', 'a SAML assertion', fileBytes)
    .addOption(new Option('--sts <url>', 'the address or WSDL of a token service that issues one').conflicts('token'))
    .option(
      '--allow <names>',
      'the weak algorithms that the policy may demand, with commas',
      (text: string, earlier: readonly string[] = []) => [...earlier, ...text.split(/[\s,]+/).filter(Boolean)],
    )
    .option('--algorithm <name>', "the signature algorithm, where it is not RSA with the suite's digest")
    .option('--clock-offset <ms>', "how far the service's clock is ahead", milliseconds)
    .optionsGroup('Options:');
}

/**
 * The option `security`. A key serves TLS alone unless the policy wants something in the message.
 * @param configured That of the `--config` file.
 */
export async function securityFor(
  flags: CredentialFlags,
  port: Port,
  operation: Operation,
  configured: readonly SecurityMeasure[] | undefined,
): Promise<readonly SecurityMeasure[] | undefined> {
  const {
    username,
    password,
    serviceCertificate,
    trust,
    token,
    sts,
    allow,
    algorithm,
    clockOffset,
    cert,
    key = cert,
    pfx,
    passphrase,
  } = flags;
  const own = withoutUndefined({
    username,
    serviceCertificate,
    trust,
    token,
    sts: sts && resolveTarget(sts, process.cwd()),
    allow,
    algorithm,
    clockOffset,
  });
  const [given] = Object.keys(own);
  if (configured && given)
    throw usageError('give credentials as flags or as the option security of --config, but not both');
  const wantsKey = (key ?? pfx) !== undefined && unmet(policyOf(port, operation), isOfChannel).length > 0;
  if (configured || !(given || wantsKey)) return configured;
  const { fromPolicy } = await import('../security/from-policy.js');
  return [fromPolicy({ ...own, password, key, certificate: cert, pfx, passphrase })];
}
