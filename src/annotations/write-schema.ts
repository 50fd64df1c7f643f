import { CASTILE_NAMESPACE } from '../schema/model.js';
import { cached } from '../support/objects.js';
import { capitalize } from '../support/wording.js';
import { type Markup, markup, renderMarkup } from '../xml/markup.js';
import { XSD_NAMESPACE } from '../xml/names.js';
import type { ComplexDraft, ElementDraft, FieldDraft, SchemaDraft, SimpleDraft, TypeDraft } from './draft.js';

/** Namespace to the one location that holds all of its `@types` schemas. */
export type SchemaLocations = ReadonlyMap<string, string>;

const annotation = (text: string | undefined): Markup | undefined =>
  text ? markup('xs:annotation', {}, [markup('xs:documentation', {}, text)]) : undefined;

/** What XML Schema cannot say about a TypeScript type. Other tools ignore these attributes. */
const hints = (values: Markup['attributes']): Markup['attributes'] =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`castile:${name}`, value]));

class SchemaWriter {
  readonly prefixes: Map<string, string>;

  constructor(private readonly draft: SchemaDraft) {
    this.prefixes = new Map([
      [XSD_NAMESPACE, 'xs'],
      [draft.namespace, 'tns'],
    ]);
  }

  /** A wrapper's anonymous type would become a class with the name of a named type, so there it gets a name too. */
  element({ name, content }: ElementDraft): Markup[] {
    if ('kind' in content) return [this.typed('xs:element', { name }, content)];
    if (!this.draft.isTaken(name))
      return [markup('xs:element', { name }, [markup('xs:complexType', {}, [this.sequence(content)])])];
    const typeName = this.draft.claimName(`${capitalize(name)}Wrapper`);
    return [
      markup('xs:element', { name, type: `tns:${typeName}` }),
      markup('xs:complexType', { name: typeName }, [this.sequence(content)]),
    ];
  }

  type(type: SimpleDraft | ComplexDraft): Markup {
    return type.kind === 'simple' ? this.simpleType(type) : this.complexType(type);
  }

  private qualify(type: TypeDraft): string {
    const namespace = type.kind === 'external' ? type.namespace : this.draft.namespace;
    return `${cached(this.prefixes, namespace, () => `ns${this.prefixes.size - 1}`)}:${type.name}`;
  }

  private typed(
    tag: string,
    attributes: Markup['attributes'],
    type: TypeDraft,
    more: Markup['attributes'] = {},
    documentation?: string,
  ): Markup {
    const inner = type.kind === 'simple' && type.name === undefined ? this.simpleType(type) : undefined;
    return markup(tag, { ...attributes, type: inner ? undefined : this.qualify(type), ...more }, [
      annotation(documentation),
      inner,
    ]);
  }

  private sequence(fields: readonly FieldDraft[]): Markup {
    const elements = fields.map(({ name, type, optional, many, nillable, documentation }) => {
      const occurs = { minOccurs: optional || many ? '0' : undefined, maxOccurs: many ? 'unbounded' : undefined };
      return this.typed(
        'xs:element',
        { name },
        type,
        { ...occurs, nillable: nillable ? 'true' : undefined },
        documentation,
      );
    });
    return markup('xs:sequence', {}, elements);
  }

  private simpleType({ name, base, facets, documentation, className }: SimpleDraft): Markup {
    const inner = base.kind === 'simple' && base.name === undefined ? this.simpleType(base) : undefined;
    const children = facets.map((facet) =>
      markup(`xs:${facet.name}`, { value: facet.value }, [annotation(facet.documentation)]),
    );
    return markup('xs:simpleType', { name, ...hints({ class: className }) }, [
      annotation(documentation),
      markup('xs:restriction', { base: inner ? undefined : this.qualify(base) }, [inner, ...children]),
    ]);
  }

  private complexType(type: ComplexDraft): Markup {
    const { name, base, fields, abstract, documentation, className, discriminant, isArray } = type;
    const hasSubtypes = this.draft.types.some((other) => other.base === type);
    const typeHints = hints({
      class: className,
      when: discriminant,
      array: isArray ? 'true' : undefined,
      entries: type.entries,
    });
    const sequence = this.sequence(fields);
    const content = base
      ? markup('xs:complexContent', {}, [markup('xs:extension', { base: this.qualify(base) }, [sequence])])
      : sequence;
    return markup('xs:complexType', { name, abstract: abstract && hasSubtypes ? 'true' : undefined, ...typeHints }, [
      annotation(documentation),
      content,
    ]);
  }
}

/** The schema's text, indented for its place in a WSDL. It declares every prefix that it uses. */
export function writeSchema(draft: SchemaDraft, locations: SchemaLocations): string {
  const writer = new SchemaWriter(draft);
  const references = [...locations].map(([namespace, schemaLocation]) =>
    namespace === draft.namespace
      ? markup('xs:include', { schemaLocation })
      : markup('xs:import', { namespace, schemaLocation }),
  );
  const definitions = [
    ...draft.elements.flatMap((element) => writer.element(element)),
    ...draft.types.map((type) => writer.type(type)),
  ];
  const declarations = Object.fromEntries(
    [...writer.prefixes].map(([namespace, prefix]) => [`xmlns:${prefix}`, namespace]),
  );
  const attributes = {
    ...declarations,
    'xmlns:castile': CASTILE_NAMESPACE,
    targetNamespace: draft.namespace,
    elementFormDefault: 'qualified',
    ...hints({ typing: 'structural' }),
  };
  return renderMarkup(markup('xs:schema', attributes, [...references, ...definitions]), '    ').trimStart();
}
