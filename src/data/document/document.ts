import type { ElementDeclaration } from '../../schema/model.js';
import { sharedByCopies } from '../../support/copies.js';
import { usageError } from '../../support/errors.js';
import type { Fields } from '../../support/objects.js';
import { isKnownEncoding } from '../../xml/encoding.js';
import { requireString } from '../arguments.js';
import type { DataObject } from '../object/data-object.js';
import type { RootValue } from '../read/root.js';

/** An XML document: a root element with its value, and what its XML declaration says. */
export interface XmlDocument<Shape = Fields> {
  /** The XML version that is declared on saving. */
  version: string;
  /** The encoding that is declared on saving, and in which `saveFile` writes. */
  encoding: string;
  /** Whether the XML declaration is written. */
  declaration: boolean;
  /** For a root of simple type, an object whose `value` is the root's value. */
  getRootDataObject(): DataObject<Shape>;
  getRootElementName(): string;
  getRootElementURI(): string;
}

/** What a loaded file had around and on its root, which saving puts back. */
export interface Surroundings {
  readonly standalone?: string | undefined;
  readonly before: string;
  readonly after: string;
  /** Prefix to namespace, as declared on the root. */
  readonly prefixes: ReadonlyMap<string, string>;
  /** The root's `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`. */
  readonly schemaHints: readonly { readonly name: string; readonly value: string }[];
}

export interface DocumentRoot extends Pick<RootValue, 'hiddenType'> {
  readonly declaration: ElementDeclaration;
  readonly object: DataObject;
  /** The root's value is `object.value`. */
  readonly boxed: boolean;
}

interface DocumentParts {
  readonly root: DocumentRoot;
  readonly surroundings: Surroundings;
}

const documents = sharedByCopies('documents', () => new WeakMap<object, DocumentParts>());

export class Document implements XmlDocument {
  declaration = true;
  #version = '1.0';
  #encoding = 'UTF-8';
  readonly #root: DocumentRoot;

  constructor(root: DocumentRoot, surroundings: Surroundings) {
    this.#root = root;
    documents.set(this, { root, surroundings });
  }

  static partsOf(document: unknown): DocumentParts {
    const parts = documents.get(document as object);
    if (!parts) {
      throw usageError(
        'expected a document from loadString, loadFile or createDocument; a data object alone has no root element',
      );
    }
    return parts;
  }

  get version(): string {
    return this.#version;
  }

  set version(version: string) {
    if (!/^1\.\d+$/.test(requireString(version, 'the version')))
      throw usageError(`${JSON.stringify(version)} is not an XML version such as "1.0"`);
    this.#version = version;
  }

  get encoding(): string {
    return this.#encoding;
  }

  set encoding(encoding: string) {
    if (!/^[A-Za-z][\w.-]*$/.test(requireString(encoding, 'the encoding')) || !isKnownEncoding(encoding)) {
      throw usageError(`the encoding ${JSON.stringify(encoding)} is not supported`);
    }
    this.#encoding = encoding;
  }

  getRootDataObject(): DataObject {
    return this.#root.object;
  }

  getRootElementName(): string {
    return this.#root.declaration.name;
  }

  getRootElementURI(): string {
    return this.#root.declaration.namespace;
  }
}
