import { inWords, isOfConnection, policyOf, unmet } from '../contract/policy.js';
import type { ServiceTarget } from '../contract/service-side.js';
import { A_LIST_OF_MEASURES, ASSEMBLE, type SecurityMeasure, type ServiceGuard } from '../envelope/protection.js';
import { usageError } from '../support/errors.js';
import { cached, isTable } from '../support/objects.js';
import { rule } from '../support/options.js';
import type { WarningListener } from '../support/warnings.js';
import { listOf, suggest } from '../support/wording.js';

/** A service, with the class or the instance whose code it runs, and the components that it is inside. */
type Served = Pick<ServiceTarget, 'name' | 'port'> & {
  readonly implementation?: object;
  readonly enclosing?: readonly string[];
};

type Measures = readonly SecurityMeasure[];

/** One list for every service, or a list for each by its name. The key `*` is for those that are not named. */
export type ServiceSecurity = Measures | Readonly<Record<string, Measures>>;

export const SECURITY_RULE = rule(
  'an array of what the functions of castile/security return, or an object of such arrays by service',
  (value) => (isTable(value) ? Object.values(value) : [value]).every((list) => !A_LIST_OF_MEASURES(list)),
);

function weakerThanStated({ name, port }: Served, guard: ServiceGuard | undefined): string[] {
  const checked = ['addressing', 'mtom', ...(guard?.statement.requests ?? [])];
  const policies = port.operations.map((operation) => policyOf(port, operation));
  const lacking = new Set(
    policies.flatMap((policy) =>
      unmet(policy, (requirement) => isOfConnection(requirement) || checked.includes(requirement)),
    ),
  );
  const names = [...lacking].map(inWords);
  return names.length === 0
    ? []
    : [`the WSDL of ${name} has a policy that requires ${listOf(names, 'and')}, and nothing here checks that`];
}

function otherThanStated({ name, port }: Served, guard: ServiceGuard | undefined): string[] {
  const conflicts = guard?.conflictsWith(port) ?? [];
  if (conflicts.length === 0) return [];
  const fix = 'change one of them, or remove the policy to have one written from the measures';
  return [`the policy in the WSDL of ${name} differs from its security: it ${listOf(conflicts, 'and')}; ${fix}`];
}

/** Whether a component runs the other's instance, or its class or a subclass. */
function runsCodeOf({ implementation: own }: Served, { implementation: other }: Served): boolean {
  if (!other) return false;
  const type = typeof other === 'function' ? other : other.constructor;
  const example: unknown = typeof own === 'function' ? Object.create(own.prototype) : own;
  return own === other || (typeof type === 'function' && type !== Object && example instanceof type);
}

/** The guard of each served component that has one. A name that is no service's is an error: it would protect nothing. */
export async function guardsOf<Component extends Served>(
  served: readonly Component[],
  security: ServiceSecurity = {},
  warn: WarningListener,
): Promise<Map<Component, ServiceGuard>> {
  const lists = new Map<string, Measures>(Array.isArray(security) ? [['*', security]] : Object.entries(security));
  const namesOf = ({ name, enclosing = [] }: Served): string[] => [name, ...enclosing];
  const ownList = (service: Served): Measures | undefined =>
    namesOf(service)
      .map((name) => lists.get(name))
      .find(Boolean);
  const names = served.flatMap(namesOf);
  const unknown = [...lists.keys()].find((name) => name !== '*' && !names.includes(name));
  if (unknown !== undefined)
    throw usageError(`the option "security" names "${unknown}", which is no service here${suggest(unknown, names)}`);

  const assembled = new Map<Measures, ServiceGuard>();
  const guards = new Map<Component, ServiceGuard>();
  for (const component of served) {
    const other = served.find((each) => ownList(each)?.length && runsCodeOf(component, each));
    if (other && !ownList(component))
      throw usageError(
        `${component.name} serves the code of ${other.name}, which is protected; name it too in the option "security"`,
      );
    const measures = ownList(component) ?? lists.get('*') ?? [];
    const [first] = measures;
    if (first)
      guards.set(
        component,
        cached(assembled, measures, () => first[ASSEMBLE].forService(measures)),
      );
    const guard = guards.get(component);
    for (const warning of [...weakerThanStated(component, guard), ...otherThanStated(component, guard)]) warn(warning);
  }
  for (const guard of assembled.values()) for (const warning of await guard.warnings()) warn(warning);
  return guards;
}
