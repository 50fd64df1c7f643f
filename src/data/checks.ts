import type { ElementDeclaration } from '../schema/model.js';
import { Mismatch } from '../schema/values/primitive.js';
import { quote } from '../support/wording.js';
import type { XmlName } from '../xml/names.js';
import { type FieldValue, IdentityTracker } from './identity.js';

/** The checks that span a document: IDs and identity constraints. Nothing is allocated until a schema uses them. */
export class DocumentChecks {
  /** Set while inside an element that has identity constraints. */
  identity: IdentityTracker | undefined = undefined;
  private ids: Set<string> | undefined = undefined;
  private references: Set<string> | undefined = undefined;

  noteId(kind: 'ID' | 'IDREF', id: string): void {
    if (kind === 'IDREF') {
      this.references ??= new Set();
      this.references.add(id);
      return;
    }
    this.ids ??= new Set();
    if (this.ids.has(id)) throw new Mismatch('an ID that nothing else has', `${quote(id)} again`);
    this.ids.add(id);
  }

  enter(name: XmlName, declaration: ElementDeclaration): void {
    if (declaration.identityConstraints.length > 0) this.identity ??= new IdentityTracker();
    this.identity?.enter(name, declaration);
  }

  leave(value: FieldValue): void {
    if (this.identity?.leave(value) === 0) this.identity = undefined;
  }

  finish(): void {
    for (const id of this.references ?? []) {
      if (!this.ids?.has(id)) throw new Mismatch('an IDREF that names an ID in the document', quote(id));
    }
  }
}
