import { listOf, suggest } from '../support/wording.js';
import { partsOf } from './grammar.js';
import {
  type ComponentNode,
  type Declaration,
  errorAt,
  type Level,
  memberOf,
  nameOf,
  type ServiceEnd,
  within,
} from './model.js';

/** Makes the error for a name that leads nowhere. */
export type Refuse = (problem: string) => unknown;

/** Finds services by their names. */
export class ServiceFinder {
  /** @param aliasesOf The further names of a script's service, such as its class's. */
  constructor(private readonly aliasesOf: (script: ComponentNode) => readonly string[]) {}

  /** The names that are declared for a component's services. A script with none has one service all the same. */
  namesOf(node: ComponentNode): string[] {
    if (node.inner) return [...node.inner.level.services.keys()];
    return partsOf(node.element, 'service').map((service) => service.required('name'));
  }

  /** @param name Undefined for the component's only service. */
  serviceOf(node: ComponentNode, name: string | undefined, refuse: Refuse): ServiceEnd {
    const names = this.namesOf(node);
    const aliases = node.inner ? [] : this.aliasesOf(node);
    if (name !== undefined && !names.includes(name) && !aliases.includes(name))
      throw refuse(`${node.path} has no service "${name}"${suggest(name, [...names, ...aliases])}`);
    const chosen = name !== undefined && names.includes(name) ? name : names[0];
    const differ =
      node.inner || partsOf(node.element, 'service').some((each) => partsOf(each, 'interface.').length > 0);
    if (chosen !== name && names.length > 1 && differ)
      throw refuse(`${node.path} has several services; name ${listOf(names.map((each) => `${node.path}/${each}`))}`);
    const own = chosen === undefined ? undefined : memberOf(node, 'service', chosen);
    const declarations = own ? [own] : [];
    if (!node.inner) return { script: node, declarations };
    const promoting = node.inner.level.services.get(chosen ?? '');
    if (!promoting) throw refuse(`${node.path} has no service; its composite needs a <service promote="…">`);
    const end = this.promotedBy(promoting, node.inner.level);
    return { script: end.script, declarations: [...declarations, ...end.declarations] };
  }

  /** What a composite's `<service>` leads to. */
  promotedBy(service: Declaration, level: Level): ServiceEnd {
    const promoted = service.element.required('promote');
    const refuse: Refuse = (problem) =>
      errorAt(service, `the service ${nameOf(service)} promotes "${promoted}", but ${problem}`);
    const { script, declarations } = this.ofComponent(level, promoted, refuse);
    return { script, declarations: [service, ...declarations] };
  }

  /** @param target `Component`, `Component/Service` or `Component/Service/binding`; at the top, a composite's service too. */
  find(level: Level, target: string, refuse: Refuse): ServiceEnd {
    const service = level.owner || level.components.has(target) ? undefined : level.services.get(target);
    return service ? this.promotedBy(service, level) : this.ofComponent(level, target, refuse);
  }

  /** Every service of the components at a level, with its name. */
  allAt(level: Level): { node: ComponentNode; name: string | undefined; end: ServiceEnd }[] {
    return [...level.components.values()].flatMap((node) => {
      const names = this.namesOf(node);
      for (const element of partsOf(node.element, 'service'))
        this.serviceOf(node, element.required('name'), (problem) => errorAt(within(node, element), problem));
      return (names.length > 0 || node.inner ? names : [undefined]).map((name) => ({
        node,
        name,
        end: this.serviceOf(node, name, (problem) => errorAt(node, problem)),
      }));
    });
  }

  private ofComponent(level: Level, target: string, refuse: Refuse): ServiceEnd {
    const [componentName = '', serviceName, ...rest] = target.split('/');
    const node = level.components.get(componentName);
    if (!node)
      throw refuse(`there is no component "${componentName}"${suggest(componentName, level.components.keys())}`);
    const end = this.serviceOf(node, serviceName, refuse);
    if (rest.length === 0) return end;
    const bindingName = rest.join('/');
    const names = end.declarations.flatMap(({ element }) =>
      partsOf(element, 'binding.').map((binding) => binding.attribute('name') ?? element.required('name')),
    );
    if (names.includes(bindingName)) return end;
    throw refuse(`${componentName}/${serviceName} has no binding "${bindingName}"${suggest(bindingName, names)}`);
  }
}
