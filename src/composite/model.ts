import type { XmlElement } from '../xml/tree.js';
import type { Contribution } from './contribution.js';
import type { LoadChain } from './load-chain.js';

/** An element of a composite, with how it came to be loaded. */
export interface Declaration {
  readonly element: XmlElement;
  readonly chain: LoadChain;
  readonly contribution: Contribution;
}

/** Components that can be wired to each other: those of the whole domain, or of one composite inside a component. */
export interface Level {
  readonly owner: ComponentNode | undefined;
  readonly components: Map<string, ComponentNode>;
  readonly services: Map<string, Declaration>;
  readonly references: Declaration[];
  readonly wires: Declaration[];
}

/** One use of a script or of a composite. */
export interface ComponentNode extends Declaration {
  /** Its name after those of the components around it, as in `Shop/Cart`. */
  readonly path: string;
  readonly level: Level;
  readonly implementation: XmlElement;
  /** The properties of the composite that declares it, and of those included with that. */
  readonly surroundings: ReadonlyMap<string, Declaration>;
  /** Set where its implementation is a composite. */
  inner?: { readonly level: Level; readonly properties: ReadonlyMap<string, Declaration> };
}

/** The service of a component, under one of its names. */
export interface ServiceEnd {
  readonly script: ComponentNode;
  /** The `<service>` elements on the way to it, outermost first. */
  readonly declarations: readonly Declaration[];
}

/** The element inside another, which was loaded in the same way. */
export function within({ chain, contribution }: Declaration, element: XmlElement): Declaration {
  return { element, chain, contribution };
}

/** A component's `<service>`, `<reference>` or `<property>` with this name. */
export function memberOf(node: ComponentNode, kind: string, name: string): Declaration | undefined {
  const element = node.element.children.find((child) => child.name === kind && child.required('name') === name);
  return element && within(node, element);
}

export const nameOf = ({ element }: Declaration): string => element.required('name');

export const errorAt = ({ element, chain }: Declaration, message: string): unknown => chain.error(element, message);

/** The components at a level and below it, each before those inside it. */
export function nodesIn(level: Level): ComponentNode[] {
  return [...level.components.values()].flatMap((node) => [node, ...(node.inner ? nodesIn(node.inner.level) : [])]);
}
