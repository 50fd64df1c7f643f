import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CONTRACT_RULES, type ContractOptions, documentStores } from '../contract/loading.js';
import { requireString } from '../data/arguments.js';
import { readDataGraph } from '../data/changes/read-graph.js';
import type { ChangeSummary } from '../data/changes/summary.js';
import { writeDataGraph } from '../data/changes/write-graph.js';
import { Document, type XmlDocument } from '../data/document/document.js';
import { type DocumentSettings, loadDocument, rootOf } from '../data/document/load.js';
import { indentUnit, saveDocument } from '../data/document/save.js';
import type { Drift } from '../data/drift.js';
import { describeType, type TypeInfo } from '../data/graph/reflection.js';
import { DataModel } from '../data/model.js';
import type { DataObject } from '../data/object/data-object.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import type { RowAt } from '../data/stream/row-types.js';
import { checkSchemas } from '../schema/check.js';
import { isSchema } from '../schema/definitions.js';
import type { DocumentStore } from '../schema/documents.js';
import { SchemaSet } from '../schema/schema-set.js';
import { brand } from '../support/copies.js';
import { usageError, ValidationError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { isRemote } from '../support/locations.js';
import { type Fields, isObject, isRecord } from '../support/objects.js';
import {
  A_BOOLEAN,
  A_FUNCTION,
  AN_OBJECT,
  checkOptions,
  type OptionRules,
  oneOf,
  resolveLimits,
} from '../support/options.js';
import { oneByOne } from '../support/rows.js';
import { describeValue, listOf } from '../support/wording.js';
import type { ChannelOptions } from '../transport/channel.js';
import { HttpChannel } from '../transport/http/channel.js';
import { decodeXml, encodeXml } from '../xml/encoding.js';
import { formatName, WSDL_NAMESPACE, type XmlName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { readBytes, writeAtomically } from './files.js';
import { listModel } from './listing.js';

export interface XmlDasOptions extends ContractOptions {
  /** With `false`, documents are read leniently, and are saved although they miss elements or break facets. */
  readonly validate?: boolean | undefined;
  /** With `validate: false`, hears of each oddity that is forgiven. By default, only dropped content gives a warning. */
  readonly onDrift?: ((drift: Drift) => void) | undefined;
  /** With `'objects'`, content that has no schema arrives as properties. The default is `'xml'`: text under `$any`. */
  readonly openContent?: OpenContent | undefined;
  readonly limits?: Partial<Limits> | undefined;
}

type Source = string | URL;

const RULES: OptionRules<XmlDasOptions> = {
  ...CONTRACT_RULES,
  validate: A_BOOLEAN,
  onDrift: A_FUNCTION,
  openContent: oneOf('xml', 'objects'),
  limits: AN_OBJECT,
};

function locate(source: unknown): string {
  if (typeof source !== 'string' && !(source instanceof URL))
    throw usageError(`expected a path or a URL, but found ${describeValue(source)}`);
  const text = String(source);
  if (text.trimStart().startsWith('<')) throw usageError('expected a path or a URL, but found XML text');
  return isRemote(text) ? text : text.startsWith('file:') ? fileURLToPath(text) : resolve(text);
}

/** A schema's root, or the schemas inside a WSDL. */
function schemasIn(root: XmlElement): XmlElement[] {
  if (!root.is(WSDL_NAMESPACE, 'definitions')) return [root];
  return root.childrenNamed(WSDL_NAMESPACE, 'types').flatMap((types) => types.children.filter(isSchema));
}

/** Reads and writes XML documents as data objects, by their schemas. Relative paths start from the working directory. */
export class XmlDas {
  #model: DataModel;
  readonly #settings: DocumentSettings;
  readonly #openContent: OpenContent | undefined;
  readonly #transport: ChannelOptions;
  #adding: Promise<unknown> = Promise.resolve();

  private constructor(documents: DocumentStore, options: XmlDasOptions) {
    this.#model = new DataModel(new SchemaSet(documents), { integersAsNumbers: options.integers === 'number' });
    this.#openContent = options.openContent;
    this.#transport = options;
    const { validate = true, onDrift } = options;
    this.#settings = { validate, onDrift, limits: resolveLimits(options.limits) };
  }

  /** Takes the paths or URLs of schemas, and then perhaps options. A mistake in a schema is a `ContractError`. */
  static async create(...schemas: Source[] | [...Source[], XmlDasOptions]): Promise<XmlDas> {
    const last = schemas.at(-1);
    const options: XmlDasOptions = isRecord(last) && !(last instanceof URL) ? last : {};
    checkOptions(options, RULES);
    const locations = schemas
      .slice(0, options === last ? -1 : undefined)
      .flat()
      .map(locate);
    const createStore = await documentStores(options, locations[0] ?? '', new HttpChannel());
    const das = new XmlDas(createStore(), options);
    await das.addTypes(...locations);
    return das;
  }

  /** Adds schemas. Where one is wrong, none is added. Data objects that exist already stay usable. */
  async addTypes(...schemas: Source[]): Promise<void> {
    const locations = schemas.map(locate);
    const adding = this.#adding.then(() => this.#add(locations));
    this.#adding = adding.catch(() => {});
    return adding;
  }

  loadString<Shape = Fields>(xml: string): XmlDocument<Shape> {
    if (typeof xml !== 'string') throw usageError(`loadString needs XML text, not ${describeValue(xml)}`);
    const document = loadDocument(this.#model, xml, this.#settings);
    if (this.#openContent === 'objects') expandOpenContent([document.getRootDataObject()], this.#settings.limits);
    return document as XmlDocument<unknown> as XmlDocument<Shape>;
  }

  async loadFile<Shape = Fields>(path: Source): Promise<XmlDocument<Shape>> {
    const file = locate(path);
    const bytes = await readBytes(file);
    try {
      return this.loadString(decodeXml(bytes));
    } catch (error) {
      throw error instanceof ValidationError ? error.at({ file }) : error;
    }
  }

  /**
   * The rows of a document of any size, checked as `loadFile` checks them. Nothing is opened until the loop starts.
   * @param source A path, a URL or a stream of bytes.
   * @param path Leads from the root to the rows, such as `rows/row`. With the root's `Shape`, it gives their type.
   */
  stream<Shape = unknown, Path extends string = string>(
    source: Source | AsyncIterable<Uint8Array>,
    path: Path,
  ): AsyncGenerator<RowAt<Shape, Path>, void, undefined> {
    return oneByOne(async () => {
      const settings = {
        ...this.#settings,
        model: this.#model,
        openContent: this.#openContent,
        transport: this.#transport,
      };
      const bytes = isObject(source) && Symbol.asyncIterator in source ? source : locate(source);
      return (await import('./stream.js')).streamDocument(bytes, path, settings);
    });
  }

  /** @param indent Spaces a level, or the text of one level. Mixed content is never indented. */
  saveString<Shape>(document: XmlDocument<Shape>, indent?: number | string): string {
    return saveDocument(this.#model, document, this.#settings, indent);
  }

  /** Writes in the document's encoding, atomically: on any failure, the file stays as it was. */
  async saveFile<Shape>(document: XmlDocument<Shape>, path: Source, indent?: number | string): Promise<void> {
    // Only UTF-8 and UTF-16 can be recognised without a declaration.
    const mustDeclare = !/^utf-?(8|16)/i.test(document?.encoding);
    const xml = saveDocument(this.#model, document, this.#settings, indent, mustDeclare);
    await writeAtomically(locate(path), encodeXml(xml, document.encoding));
  }

  /** An empty document. One argument is the root's name; with none, the schemas must leave only one choice. */
  createDocument<Shape = Fields>(namespace?: string, element?: string): XmlDocument<Shape> {
    const model = this.#model;
    for (const part of [namespace, element]) if (part !== undefined) requireString(part, "the root's name");
    const name = this.#chooseRoot(namespace, element);
    const declaration = model.schemas.findElement(name);
    if (!declaration) throw model.notFound(name.namespace, name.name, 'element');
    const surroundings = { before: '', after: '', prefixes: new Map([['', declaration.namespace]]), schemaHints: [] };
    return new Document(
      rootOf(model, declaration, { value: undefined }),
      surroundings,
    ) as XmlDocument<unknown> as XmlDocument<Shape>;
  }

  /** An empty data object of a type, or of a global element's type. */
  createDataObject<Shape = Fields>(namespace: string, type: string): DataObject<Shape> {
    return this.#model.createDataObject(namespace, type) as DataObject<Shape>;
  }

  /** Describes a type, or a global element's type, and its properties. */
  getType(namespace: string, type: string): TypeInfo {
    return describeType(this.#model.typeNamed(namespace, type), this.#model);
  }

  /** Writes a tracked graph, with what has changed in it, as one SDO `<datagraph>` element. */
  saveDataGraph<Shape>(changes: ChangeSummary<Shape>, indent?: number | string): string {
    return writeDataGraph(this.#model, changes, this.#settings, indentUnit(indent));
  }

  /** Reads an SDO `<datagraph>`. The summary lists the changes that it records, and goes on tracking its `root`. */
  loadDataGraph<Shape = Fields>(xml: string): ChangeSummary<Shape> {
    if (typeof xml !== 'string') throw usageError(`loadDataGraph needs XML text, not ${describeValue(xml)}`);
    return readDataGraph(this.#model, xml, this.#settings) as ChangeSummary<unknown> as ChangeSummary<Shape>;
  }

  /** Lists the model: each global element, and each type with its properties. */
  toString(): string {
    return listModel(this.#model);
  }

  async #add(locations: readonly string[]): Promise<void> {
    const { schemas, integersAsNumbers } = this.#model;
    const roots: XmlElement[] = [];
    for (const location of locations) roots.push(...schemasIn((await schemas.documents.load(location)).root));
    // Tried on a copy first, as a set cannot forget a schema.
    const earlier = schemas.index.files.filter((file) => !file.chameleon).map((file) => file.root);
    const trial = new SchemaSet(schemas.documents);
    await trial.add(...earlier, ...roots);
    checkSchemas(trial);
    // Existing objects hold types of the old set, so that one must grow.
    if (earlier.length > 0) await schemas.add(...roots);
    this.#model = new DataModel(earlier.length > 0 ? schemas : trial, { integersAsNumbers });
  }

  #chooseRoot(first: string | undefined, second: string | undefined): XmlName {
    if (first !== undefined && second !== undefined) return { namespace: first, name: second };
    const all = this.#model.schemas.names('element');
    const wanted = second ?? first;
    const named = all.filter(({ name }) => name === (wanted ?? name));
    const [only, another] = named.length > 0 ? named : all.filter(({ namespace }) => namespace === first);
    if (!only) throw this.#model.notFound(all[0]?.namespace ?? '', wanted ?? '', 'element');
    if (another)
      throw usageError(`name the root: it could be ${listOf((named.length > 0 ? named : all).map(formatName))}`);
    return only;
  }
}

brand(XmlDas, 'XmlDas');
