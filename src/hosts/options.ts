import { DEPLOYMENT_RULES, type DeploymentOptions, type ServiceSource } from '../server/deployment.js';
import { A_BOOLEAN, type OptionRules, rule } from '../support/options.js';

/** What every host inside an application takes. */
export interface ServingOptions extends Omit<DeploymentOptions, 'logger'> {
  /** Components' files, composites, folders of either, or built services. A relative path starts from the working directory. */
  readonly services: readonly ServiceSource[];
  /** The path of a health route, below the prefix. By default there is none. */
  readonly health?: string | undefined;
  /** Whether a browser gets a page at each service's address, and a list of them at the prefix. By default it does not. */
  readonly explorer?: boolean | undefined;
}

export const SERVING_RULES: OptionRules<ServingOptions> = {
  ...DEPLOYMENT_RULES,
  explorer: A_BOOLEAN,
  services: rule('an array', Array.isArray),
  health: rule('a path such as /health', (value) => typeof value === 'string' && value.startsWith('/')),
};

export const A_PREFIX = rule(
  'a path such as /soap',
  (value) => typeof value === 'string' && !/[*?#]|:\/\//.test(value),
);
