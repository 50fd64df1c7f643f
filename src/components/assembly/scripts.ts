import { rejectComponentType } from '../../composite/contribution.js';
import { partsOf } from '../../composite/grammar.js';
import { methodsOf } from '../../composite/interfaces.js';
import { asMethodName, mismatchOf } from '../../composite/mismatch.js';
import { type ComponentNode, type Declaration, errorAt, type ServiceEnd, within } from '../../composite/model.js';
import type { NamedPort, WsdlNames } from '../../composite/wsdl-names.js';
import type { ComponentDefinition } from '../../contract/component.js';
import { ContractError } from '../../support/errors.js';
import { isComponentPath } from '../../support/locations.js';
import { cached } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { componentsIn } from '../analyses.js';
import { Component } from '../component.js';
import type { Domain } from '../domain.js';
import type { Instances } from '../instances.js';

const LANGUAGES = /^(js|ts|(java|ecma|type)script)$/i;

/** As in an import, `.js` may stand for `.ts`. */
const spellingsOf = (path: string): string[] => [
  path,
  path.replace(/\.([cm]?)js$/, '.$1ts'),
  path.replace(/\.([cm]?)ts$/, '.$1js'),
];

/** A component whose implementation is a class. Its services may have different contracts, and share its instances. */
export class ScriptComponent {
  /** The class, with the contract of a service that names none. */
  definition!: ComponentDefinition;
  instances!: Instances;
  private own: NamedPort | undefined;
  private readonly services = new Map<string, Promise<Component>>();

  constructor(
    readonly node: ComponentNode,
    private readonly domain: Domain,
    private readonly wsdls: WsdlNames,
  ) {}

  /** The names that its service has without being given them. */
  get aliases(): string[] {
    const { className, interfaces = [], contract } = this.definition;
    return [
      className,
      ...interfaces,
      ...(this.own ? [this.own.port.portTypeName] : []),
      ...contract.services.map(({ name }) => name),
    ];
  }

  /** @param promoters The composites' services that lead to it. */
  async read(promoters: readonly Declaration[]): Promise<void> {
    const own = partsOf(this.node.element, 'service').map((element) => within(this.node, element));
    const named = await this.portNamedBy([...own, ...promoters]);
    const described = named && (await this.define(named));
    const operations = named?.port.operations.map(({ name }) => asMethodName(name));
    // A WSDL that covers a part of the class is the contract of its own services alone, if the class has another.
    const coversAll = described?.methods.every((method) => operations?.includes(asMethodName(method)));
    const plain = coversAll
      ? undefined
      : await this.define(undefined).catch((error) =>
          described && error instanceof ContractError ? undefined : Promise.reject(error),
        );
    this.own = plain ? undefined : named;
    this.definition = (plain ?? described) as ComponentDefinition;
  }

  /** @param fake Answers in place of the class, which is then not loaded. */
  async load(fake: object | undefined): Promise<void> {
    const { node, domain } = this;
    const bare = { references: [], properties: [], init: undefined, destroy: undefined };
    const definition = fake ? { ...this.definition, ...bare } : this.definition;
    this.instances = await node.chain.follow(() => domain.addNamed(node.path, definition, fake));
    this.instances.explain = node.chain.explain;
  }

  /** The service at the end of some declarations. The outermost that names a WSDL decides its contract. */
  async service({ declarations }: ServiceEnd, binding?: Declaration): Promise<Component> {
    const bound = binding && (await this.wsdls.ofBinding(binding));
    const stated = await this.interfaceIn(declarations);
    const problem =
      bound && stated && mismatchOf(methodsOf(stated.contract, stated.port), methodsOf(bound.contract, bound.port));
    if (binding && problem)
      throw errorAt(binding, `the service's interface does not match its wsdlElement: ${problem}`);
    const named = bound ?? stated ?? this.own;
    return cached(this.services, named ? `${named.location}#${named.portName}` : '', () =>
      (named?.by ?? this.node).chain.follow(
        async () => new Component(named ? await this.define(named) : this.definition, this.instances),
      ),
    );
  }

  private async interfaceIn(services: readonly Declaration[]): Promise<NamedPort | undefined> {
    const ports: (NamedPort | undefined)[] = [];
    for (const service of services) ports.push(await this.wsdls.interfaceOf(service));
    return ports.find(Boolean);
  }

  private async portNamedBy(services: readonly Declaration[]): Promise<NamedPort | undefined> {
    let named = await this.interfaceIn(services);
    for (const service of services)
      for (const binding of partsOf(service.element, 'binding.ws'))
        named ??= await this.wsdls.ofBinding(within(service, binding));
    return named;
  }

  private async define(named: NamedPort | undefined): Promise<ComponentDefinition> {
    const { implementation, contribution, chain } = this.node;
    const request = {
      className: implementation.attribute('class')?.trim(),
      wsdl: named && { location: named.location, text: named.text },
    };
    const [definition] = (await chain.follow(async () => {
      const script = implementation.required('script');
      const language = implementation.attribute('language')?.trim();
      if (!isComponentPath(script) || script.includes('#') || !LANGUAGES.test(language ?? 'ts'))
        throw implementation.error(
          `a script is a TypeScript or JavaScript file, and ${quote(script)}${language ? ` in ${quote(language)}` : ''} is none`,
        );
      try {
        return await componentsIn(
          contribution.locate(script, implementation, spellingsOf),
          this.domain.options,
          request,
        );
      } catch (cause) {
        if (!(cause instanceof ContractError) || cause.line !== undefined) throw cause;
        throw implementation.error(cause.message, cause);
      }
    })) as [ComponentDefinition];
    chain.run(() => rejectComponentType(definition.position.file, definition.className, implementation));
    if (!named) return definition;
    const problem = mismatchOf(methodsOf(named.contract, named.port), definition.signatures ?? [], {
      isImplementation: true,
    });
    if (problem)
      throw errorAt(
        named.by,
        `the interface ${named.port.portTypeName} does not match the class ${definition.className}: ${problem}`,
      );
    return { ...definition, portName: named.portName };
  }
}
