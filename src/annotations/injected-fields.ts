import { ts } from '@ts-morph/common';
import type { InjectedField, PropertyDefinition, ReferenceDefinition } from '../contract/component.js';
import { resolveLocation } from '../schema/documents.js';
import type { FileFacts } from '../support/file-facts.js';
import { isRemote } from '../support/locations.js';
import {
  type DocComment,
  errorAt,
  hasTag,
  positionOf,
  singleTag,
  type Tag,
  tagError,
  tagsNamed,
  wordsOf,
} from './doc-comment.js';
import type { FieldNode, Member } from './members.js';
import type { SourceProgram } from './program.js';
import { referenceTypeOf, shapeOf } from './shapes.js';

export function locationIn(doc: DocComment): string | undefined {
  const tag = singleTag(doc, 'location');
  const [url] = tag ? wordsOf(tag, 'url', 1) : [];
  if (tag && url && !(isRemote(url) && URL.canParse(url)))
    throw tagError(tag, `@location needs an http or https URL, not "${url}"`);
  return url;
}

/** A component's file. As in an import, `.js` may stand for `.ts`. */
function findSourceFile(path: string, facts: FileFacts): string | undefined {
  return [path, path.replace(/\.([cm]?)js$/, '.$1ts'), path.replace(/\.([cm]?)ts$/, '.$1js')].find((candidate) =>
    facts.exists(candidate),
  );
}

function bindingOf(tag: Tag, facts: FileFacts): ReferenceDefinition['binding'] {
  const kind = tag.name.replace('binding.', '');
  const [reference = ''] = wordsOf(tag, kind === 'local' ? './Component.ts' : 'file.wsdl', 1);
  const location = resolveLocation(reference, tag.position.file ?? '');
  if (kind !== 'local' && isRemote(location)) return { kind, target: location };
  const [path = '', className] = location.split('#');
  const found = findSourceFile(path, facts);
  if (!found) throw tagError(tag, `@${tag.name} names ${JSON.stringify(reference)}, but there is no file ${path}`);
  if (kind === 'local' && /\.wsdl$/i.test(found))
    throw tagError(tag, '@binding.local needs a component; for a WSDL, write @binding.soap');
  return { kind, target: className ? `${found}#${className}` : found };
}

function describeField({ name, node }: Member<FieldNode>, tag: string): InjectedField {
  if (ts.isPrivateIdentifier(node.name))
    throw errorAt(node, `nothing can be injected into ${name}; drop the #, and write "private" if you like`);
  if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static)
    throw errorAt(node, `@${tag} needs an instance field; drop "static"`);
  if (ts.isParameter(node)) throw errorAt(node, `@${tag} is injected after construction; declare ${name} as a field`);
  return {
    field: name,
    position: positionOf(node),
    optional: node.questionToken !== undefined || node.initializer !== undefined,
  };
}

/** In JavaScript, `field = null` says nothing of the type. */
function typeOfField({ node }: Member<FieldNode>, { checker }: SourceProgram): ts.Type {
  const type = checker.getTypeAtLocation(node);
  return type.flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined) ? checker.getAnyType() : type;
}

export function referencesIn(fields: readonly Member<FieldNode>[], program: SourceProgram): ReferenceDefinition[] {
  const bindingTags = ['binding.local', ...program.bindingTags];
  return fields.flatMap((member) => {
    const { doc } = member;
    const [stray] = hasTag(doc, 'reference') ? [] : tagsNamed(doc, ...bindingTags, 'location');
    if (stray) throw tagError(stray, `@${stray.name} on a field needs @reference beside it`);
    if (!hasTag(doc, 'reference')) return [];
    if (hasTag(doc, 'property'))
      throw errorAt(member.node, `${member.name} is both a @reference and a @property; keep one`);
    const [bindingTag, second] = tagsNamed(doc, ...bindingTags);
    if (second) throw tagError(second, 'a reference has one binding; keep one');
    const binding = bindingTag && bindingOf(bindingTag, program.facts);
    const locationTag = singleTag(doc, 'location');
    if (locationTag && (!binding || binding.kind === 'local'))
      throw tagError(locationTag, '@location on a reference needs @binding.soap, or another remote binding');
    const type = referenceTypeOf(typeOfField(member, program), program.checker);
    return { ...describeField(member, 'reference'), binding, location: locationIn(doc), type };
  });
}

export function propertiesIn(fields: readonly Member<FieldNode>[], program: SourceProgram): PropertyDefinition[] {
  return fields
    .filter(({ doc }) => hasTag(doc, 'property'))
    .map((member) => {
      const type = typeOfField(member, program);
      // The type of `readonly size = 1` is that one value, which is only its default.
      const widened = member.node.type || type.isUnion() ? type : program.checker.getBaseTypeOfLiteralType(type);
      return { ...describeField(member, 'property'), shape: shapeOf(widened, program.checker) };
    });
}
