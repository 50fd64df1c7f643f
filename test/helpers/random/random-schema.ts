import { dasOfFiles, schema } from '../schemas.js';
import type { Dice } from './runs.js';
import { randomSimple, type Simple } from './simple-types.js';

/** The prefix of a schema, whose namespace is `urn:` and that. */
type Home = 'a' | 'b';

export interface Type {
  home: Home;
  name: string;
  /** Set for a simple type, and for simple content. */
  simple?: Simple;
  /** Undefined for a simple type. */
  attributes?: { name: string; tag: string; required: boolean; simple: Simple }[];
  particles: Particle[];
  mixed?: boolean;
  subtype?: Type;
}

export interface Element {
  name: string;
  tag: string;
  type: Type;
  nillable: boolean;
}

export interface Particle {
  kind: 'sequence' | 'choice' | 'all' | 'element' | 'any';
  min: number;
  max: number;
  children?: Particle[];
  /** An element, and the members of its substitution group. */
  elements?: Element[];
  /** A wildcard's namespace. */
  namespace?: string;
  xsd: string;
}

export const PREFIXES = 'xmlns:a="urn:a" xmlns:b="urn:b"';

export const occurs = (min: number, max: number) =>
  `minOccurs="${min}" maxOccurs="${max === Infinity ? 'unbounded' : max}"`;

/** Two schemas that import each other. Every name is new, so no content model is ambiguous. */
export class RandomSchema {
  readonly root: Element;
  private readonly definitions = { a: '', b: '' };
  private names = 0;

  constructor(private readonly dice: Dice) {
    this.root = this.globalElement({ ...this.complexType(2), subtype: undefined }, false);
  }

  get files() {
    const file = (home: Home, other: Home) =>
      schema(
        `<xs:import namespace="urn:${other}" schemaLocation="${other}.xsd"/>${this.definitions[home]}`,
        `targetNamespace="urn:${home}" ${PREFIXES}`,
      );
    return { 'a.xsd': file('a', 'b'), 'b.xsd': file('b', 'a') };
  }

  load() {
    return dasOfFiles(this.files);
  }

  private newName(letter: string) {
    return { home: this.dice.pick<Home>(['a', 'b']), name: `${letter}${++this.names}` };
  }

  private local(home: Home, letter: string) {
    const { name } = this.newName(letter);
    const form = this.dice.pick(['qualified', 'unqualified']);
    return { name, tag: form === 'qualified' ? `${home}:${name}` : name, xsd: `name="${name}" form="${form}"` };
  }

  private simpleType(): Type {
    const type = { ...this.newName('S'), simple: randomSimple(this.dice), particles: [] };
    this.definitions[type.home] += `<xs:simpleType name="${type.name}">${type.simple.definition}</xs:simpleType>`;
    return type;
  }

  private complexType(depth: number, base?: Type): Type {
    const { dice } = this;
    const { home, name } = this.newName('C');
    const text = !base && dice.oneIn(5) ? this.simpleType() : undefined;
    const simple = (base ?? text)?.simple;
    const mixed = base ? base.mixed : !simple && dice.oneIn(4);
    const isClosed = simple || base?.particles[0]?.kind === 'all';
    const own = isClosed ? [] : [!base && dice.oneIn(6) ? this.all(home, depth) : this.group(home, depth, 2)];
    const attributes = dice.several(0, 2, () => {
      const { xsd, ...names } = this.local(home, 'at');
      const type = this.simpleType();
      const required = dice.oneIn(2);
      const use = `type="${nameOf(type)}" use="${required ? 'required' : 'optional'}"`;
      return { ...names, required, simple: type.simple, xsd: `<xs:attribute ${xsd} ${use}/>` };
    });

    let body = [...own, ...attributes].map(({ xsd }) => xsd).join('');
    if (base ?? text) {
      const content = simple ? 'xs:simpleContent' : 'xs:complexContent';
      body = `<${content}><xs:extension base="${nameOf(base ?? text)}">${body}</xs:extension></${content}>`;
    }
    this.definitions[home] += `<xs:complexType name="${name}" mixed="${mixed}">${body}</xs:complexType>`;
    const inherited = base ?? { attributes: [], particles: [] };
    const type: Type = {
      home,
      name,
      simple,
      mixed,
      attributes: [...inherited.attributes, ...attributes],
      particles: [...inherited.particles, ...own],
    };
    if (dice.oneIn(4)) type.subtype = this.complexType(0, type);
    return type;
  }

  private globalElement(type: Type, nillable: boolean, head?: Element): Element {
    const { home, name } = this.newName('g');
    const group = head ? `substitutionGroup="${head.tag}"` : '';
    this.definitions[home] += `<xs:element name="${name}" type="${nameOf(type)}" nillable="${nillable}" ${group}/>`;
    return { name, tag: `${home}:${name}`, type, nillable };
  }

  private element(home: Home, depth: number, min: number, max: number): Particle {
    const { dice } = this;
    const type = depth > 0 && dice.oneIn(3) ? this.complexType(depth - 1) : this.simpleType();
    const nillable = dice.oneIn(4);
    if (dice.oneIn(5)) {
      const head = this.globalElement(type, nillable);
      const members = dice.several(0, 2, () => this.globalElement(type.subtype ?? type, dice.oneIn(4), head));
      const xsd = `<xs:element ref="${head.tag}" ${occurs(min, max)}/>`;
      return { kind: 'element', min, max, elements: [head, ...members], xsd };
    }
    const local = this.local(home, 'e');
    const xsd = `<xs:element ${local.xsd} type="${nameOf(type)}" nillable="${nillable}" ${occurs(min, max)}/>`;
    return { kind: 'element', min, max, elements: [{ ...local, type, nillable }], xsd };
  }

  private all(home: Home, depth: number): Particle {
    const children = this.dice.several(1, 3, () => this.element(home, depth, this.dice.between(0, 1), 1));
    return compose('all', this.dice.between(0, 1), 1, children);
  }

  private bounds() {
    const min = this.dice.pick([0, 0, 1, 1, 1, 2]);
    return [min, Math.max(1, min + this.dice.pick([0, 0, 0, 1, 20, Infinity]))] as const;
  }

  private group(home: Home, depth: number, nesting: number): Particle {
    const { dice } = this;
    const children = dice.several(1, 3, (): Particle => {
      if (nesting > 0 && dice.oneIn(4)) return this.group(home, depth, nesting - 1);
      const [min, max] = this.bounds();
      if (!dice.oneIn(8)) return this.element(home, depth, min, max);
      const namespace = `urn:${this.newName('w').name}`;
      const process = dice.pick(['lax', 'skip']);
      const xsd = `<xs:any namespace="${namespace}" processContents="${process}" ${occurs(min, max)}/>`;
      return { kind: 'any', min, max, namespace, xsd };
    });
    return compose(dice.pick(['sequence', 'choice']), ...this.bounds(), children);
  }
}

export const nameOf = ({ home, name }: Type) => `${home}:${name}`;

export function compose(kind: Particle['kind'], min: number, max: number, children: Particle[]): Particle {
  const xsd = `<xs:${kind} ${occurs(min, max)}>${children.map((child) => child.xsd).join('')}</xs:${kind}>`;
  return { kind, min, max, children, xsd };
}
