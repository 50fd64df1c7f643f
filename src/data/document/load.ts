import { ANY_TYPE, builtInType } from '../../schema/built-in-types.js';
import { declareElement, type ElementDeclaration } from '../../schema/model.js';
import { ValidationError } from '../../support/errors.js';
import type { Limits } from '../../support/limits.js';
import { listOf, quote } from '../../support/wording.js';
import { isKnownEncoding } from '../../xml/encoding.js';
import { formatName, XSI_NAMESPACE } from '../../xml/names.js';
import { XmlReader } from '../../xml/reader.js';
import { bindingsOf } from '../../xml/scope.js';
import { type Drift, DriftLog } from '../drift.js';
import type { DataModel } from '../model.js';
import { annotate, annotationsOf, type DataObject, isDataObject } from '../object/data-object.js';
import { NIL_KEY, VALUE_KEY } from '../plan/layout.js';
import { type RootValue, readRoot } from '../read/root.js';
import { Document, type DocumentRoot } from './document.js';

export interface DocumentSettings {
  readonly validate: boolean;
  readonly limits: Limits;
  /** Hears of what is forgiven, where the document is not validated. */
  readonly onDrift?: ((drift: Drift) => void) | undefined;
}

/** The global element that the reader's root is; with an `xsi:type`, it needs no declaration. */
export function findRootDeclaration(reader: XmlReader, model: DataModel): ElementDeclaration {
  const declaration = model.schemas.findElement(reader);
  if (declaration) return declaration;
  const name = { namespace: reader.namespace, name: reader.name };
  if (reader.attribute('type', XSI_NAMESPACE) !== undefined)
    return declareElement(name, () => ANY_TYPE, { nillable: true });
  const namesakes = model.schemas.names('element', name.name);
  const known = (namesakes.length > 0 ? namesakes : model.schemas.names('element')).map(formatName);
  throw new ValidationError({
    path: name.name,
    expected: known.length === 0 ? 'a root that the schemas declare' : `the root ${listOf(known)}`,
    actual: quote(formatName(name)),
    line: reader.line,
  });
}

/** Gives a root whose value is no data object one to stand in. */
export function rootOf(
  model: DataModel,
  declaration: ElementDeclaration,
  { value, hiddenType }: RootValue,
): DocumentRoot {
  const unboxed = (object: DataObject): DocumentRoot => {
    annotate(object, { ...annotationsOf(object), root: declaration });
    return { declaration, object, boxed: false };
  };
  if (isDataObject(value)) return unboxed(value);
  const plan = model.typePlan(hiddenType ?? declaration.type);
  if (plan.kind === 'complex') {
    const object = model.instantiate(plan, undefined, plan.type !== declaration.type);
    if (value === null) object[NIL_KEY] = true;
    return unboxed(object);
  }
  const object = model.instantiate(
    model.boxPlan(plan.kind === 'simple' ? plan.type : builtInType('anySimpleType')),
    undefined,
  );
  if (value !== undefined) object[VALUE_KEY] = value;
  return { declaration, object, boxed: true, hiddenType };
}

export function loadDocument(model: DataModel, xml: string, { validate, limits, onDrift }: DocumentSettings): Document {
  const reader = new XmlReader(xml, { limits, allowDoctype: true });
  const prolog = reader.readRoot();
  const declaration = findRootDeclaration(reader, model);
  const prefixes = bindingsOf(reader.scope);
  const schemaHints = reader.attributes.filter(
    ({ namespace, name }) => namespace === XSI_NAMESPACE && name.endsWith('chemaLocation'),
  );
  const options = { validate, exactSpace: validate, log: new DriftLog({ onDrift }, 'document') };
  const root = rootOf(model, declaration, readRoot(reader, model, declaration, options));
  const document = new Document(root, {
    standalone: prolog.standalone,
    before: prolog.markup,
    after: reader.finish(),
    prefixes,
    schemaHints,
  });
  document.declaration = prolog.hasDeclaration;
  if (prolog.version) document.version = prolog.version;
  if (prolog.encoding && isKnownEncoding(prolog.encoding)) document.encoding = prolog.encoding;
  return document;
}
