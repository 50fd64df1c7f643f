import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CALL_RULES, type CallOptions } from '../bindings/call-options.js';
import { importFile } from '../components/load-class.js';
import { DEPLOYMENT_RULES, type DeploymentOptions } from '../server/deployment.js';
import { ContractError, messageOf, usageError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { checkOptions, type OptionRule } from '../support/options.js';
import { describeFileProblem } from '../xml/fetch-file.js';
import { type ContractFlags, contractOptions } from './flags.js';

export type Rules = Readonly<Record<string, OptionRule>>;
type Flags = ContractFlags & { readonly config?: string };
type Configured<Options> = Options & ReturnType<typeof contractOptions>;

async function readConfig(file: string, rules: Rules): Promise<object> {
  try {
    statSync(file);
  } catch (cause) {
    throw new ContractError(describeFileProblem(cause), { file, cause });
  }
  try {
    const module = await importFile(resolve(file));
    const options: unknown = isObject(module) ? await (module['default'] ?? { ...module }) : module;
    checkOptions(options, rules);
    // A forgotten export would leave the services unprotected, so it is an error.
    if (!isObject(options) || Object.keys(options).length === 0)
      throw usageError('it exports no options; write export default { … }');
    const beside = Object.keys(rules).find(
      (name) => isObject(module) && module[name] !== undefined && module[name] !== options[name],
    );
    if (beside) throw usageError(`it exports ${beside} beside its default export; move that into the default export`);
    return options;
  } catch (cause) {
    throw new ContractError(messageOf(cause).split('\n', 1)[0] ?? '', { file, cause });
  }
}

/** The options of the `--config` file, with those of the flags on top. */
async function configured<Options extends Pick<CallOptions, 'limits'>>(
  flags: Flags,
  rules: Rules,
): Promise<Configured<Options>> {
  const options = (flags.config === undefined ? {} : await readConfig(flags.config, rules)) as Options;
  return { ...options, ...contractOptions(flags, options.limits) };
}

export const serverConfig = (flags: Flags, rules: Rules = DEPLOYMENT_RULES): Promise<Configured<DeploymentOptions>> =>
  configured(flags, rules);
export const callConfig = (flags: Flags): Promise<Configured<CallOptions>> => configured(flags, CALL_RULES);
