import { ContractError } from '../support/errors.js';
import type { XmlElement } from '../xml/tree.js';
import { checkSyntax } from './check-syntax.js';
import {
  type AttributeDeclaration,
  type ElementDeclaration,
  isModelGroup,
  type Particle,
  type SchemaType,
} from './model.js';
import type { SchemaSet } from './schema-set.js';
import { parseLiteral, simpleCodec } from './values/simple-codec.js';

function checkConstraint({ type, constraint, source }: ElementDeclaration | AttributeDeclaration): void {
  const simple = type.kind === 'simple' ? type : type.simpleContent;
  if (simple && constraint)
    parseLiteral(simpleCodec(simple), constraint, source, `the ${constraint.fixed ? 'fixed' : 'default'} value`);
}

/** Builds every type that `roots` lead to, and so throws the first `ContractError` that using them would. */
export function checkReachable(
  roots: Iterable<ElementDeclaration | SchemaType>,
  seen = new Set<ElementDeclaration | SchemaType | Particle['term']>(),
): void {
  const pending: (SchemaType | Particle['term'])[] = [...roots].reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (seen.has(next) || next.kind === 'wildcard') continue;
    seen.add(next);
    if (next.kind === 'simple') simpleCodec(next).check();
    else if (next.kind === 'element') {
      checkConstraint(next);
      pending.push(next.type);
    } else if (next.kind === 'complex') {
      for (const attribute of next.attributes) {
        checkConstraint(attribute);
        pending.push(attribute.type);
      }
      if (next.simpleContent) pending.push(next.simpleContent);
      if (next.particle) pending.push(next.particle.term);
    } else if (isModelGroup(next)) pending.push(...next.particles.map((particle) => particle.term).reverse());
  }
}

/** Reports misspelt and misplaced parts of the schemas' text. */
export function checkSchemaText(schemas: SchemaSet, onMistake: (error: ContractError) => void): void {
  const report = (node: XmlElement, message: string, fatal: boolean): void =>
    fatal ? onMistake(node.error(message)) : schemas.warn(node.locate(message));
  for (const root of new Set(schemas.index.files.map((file) => file.root))) checkSyntax(root, report);
  for (const { node, message } of schemas.loader.clashes) report(node, message, true);
}

function raise(error: ContractError): never {
  throw error;
}

/** Checks all of the schemas now instead of on first use. By default the first mistake is thrown. */
export function checkSchemas(schemas: SchemaSet, onMistake: (error: ContractError) => void = raise): void {
  checkSchemaText(schemas, onMistake);
  const { index, builder } = schemas;
  const seen = new Set<ElementDeclaration | SchemaType | Particle['term']>();
  const checks = [
    ...index.all('type').map((definition) => () => checkReachable([builder.type(definition)], seen)),
    ...index.all('element').map((definition) => () => checkReachable([builder.element(definition)], seen)),
    ...index.all('attribute').map((definition) => () => checkConstraint(builder.attribute(definition))),
    ...index.all('group').map((definition) => () => builder.group(definition)),
    ...index.all('attributeGroup').map((definition) => () => builder.attributeGroup(definition)),
  ];
  for (const check of checks) {
    try {
      check();
    } catch (error) {
      if (!(error instanceof ContractError)) throw error;
      onMistake(error);
    }
  }
}
