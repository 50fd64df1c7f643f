// A message while it is being secured: its elements, which gain ids and are replaced by their encrypted forms.
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { writeEnvelope } from '../envelope/envelope.js';
import type { OutgoingMessage } from '../envelope/message.js';
import type { XmlName } from '../xml/names.js';
import { type Cipher, encryptedData } from './encrypt.js';
import { newId, withId } from './ids.js';
import { WSSE, WSSE11, WSU } from './names.js';
import type { Plan } from './plan.js';
import type { Signable, Surroundings } from './sign.js';

/** A header, or a child of the security header. It keeps its name when it is encrypted. */
export interface Piece extends XmlName {
  xml: string;
  id: string | undefined;
  isEncrypted: boolean;
}

export class Draft {
  readonly headers: readonly Piece[];
  readonly prefixes: Surroundings['prefixes'];
  /** The namespace declarations that are in force inside the security header. */
  readonly securityScope: string;
  private readonly ownDeclarations: string;
  /** For whom the security header is, and whether they must understand it. */
  private readonly targeting: string;
  private body: string;
  private bodyId: string | undefined;

  constructor(
    private readonly message: OutgoingMessage,
    header: Plan['header'],
  ) {
    const { prefix, roleAttribute, mustUnderstand, choice, declarations } = message.dialect;
    const [wsse, wsu] = [choice?.prefixOf('wsse') ?? 'wsse', choice?.prefixOf('wsu') ?? 'wsu'];
    this.prefixes = { envelope: prefix, wsse, wsu };
    this.ownDeclarations = ` xmlns:${wsse}="${WSSE}" xmlns:${wsu}="${WSU}"`;
    this.securityScope = declarations + this.ownDeclarations;
    const flag = header?.mustUnderstand === false ? '' : ` ${prefix}:mustUnderstand="${mustUnderstand}"`;
    this.targeting =
      flag + (header?.role === undefined ? '' : ` ${prefix}:${roleAttribute}="${attributeText(header.role)}"`);
    this.body = message.body;
    this.headers = message.headers.map((xml) =>
      withFragment(xml, ({ namespace, name }): Piece => ({ namespace, name, xml, id: undefined, isEncrypted: false })),
    );
  }

  /** Our own XML, with the prefixes that the user chose. */
  respell(xml: string): string {
    return this.message.dialect.choice?.respell(xml) ?? xml;
  }

  /** Gives it an id if it has none. */
  signable(piece: Piece): Signable {
    const { parts, dialect } = this.message;
    const { id, xml } =
      piece.id === undefined ? withId(piece.xml, this.prefixes.wsu) : { id: piece.id, xml: piece.xml };
    Object.assign(piece, { id, xml });
    const scope = this.headers.includes(piece) ? dialect.declarations : this.securityScope;
    return { id, xml: parts?.inlined(xml) ?? xml, scope };
  }

  signableBody(): Signable {
    const { parts, dialect } = this.message;
    this.bodyId ??= newId('Body');
    const xml = `<${dialect.tagPrefix}Body${this.bodyAttributes()}>${parts?.inlined(this.body) ?? this.body}</${dialect.tagPrefix}Body>`;
    return { id: this.bodyId, xml, scope: dialect.declarations };
  }

  /** Returns the id that a `ReferenceList` must name. */
  encrypt(piece: Piece, cipher: Cipher): string {
    const id = newId('ED');
    const plain = this.message.parts?.absorbed(piece.xml) ?? piece.xml;
    const isHeader = this.headers.includes(piece);
    const data = encryptedData(plain, 'Element', isHeader ? newId('ED') : id, cipher);
    const { wsu } = this.prefixes;
    const attributes = `xmlns:wsse11="${WSSE11}" xmlns:${wsu}="${WSU}" ${wsu}:Id="${id}"${this.targeting}`;
    const xml = isHeader ? `<wsse11:EncryptedHeader ${attributes}>${data}</wsse11:EncryptedHeader>` : data;
    Object.assign(piece, { id, xml, isEncrypted: true });
    return id;
  }

  /** Returns the id of the encrypted content, unless the Body is empty. */
  encryptBody(cipher: Cipher): string[] {
    if (this.body === '') return [];
    const id = newId('ED');
    this.body = encryptedData(this.message.parts?.absorbed(this.body) ?? this.body, 'Content', id, cipher);
    return [id];
  }

  /** @param security The children of the security header. With none, there is no such header. */
  toEnvelope(security: readonly Pick<Piece, 'xml'>[]): string {
    const { wsse } = this.prefixes;
    const content = security.map(({ xml }) => xml).join('');
    const own =
      content === '' ? [] : [`<${wsse}:Security${this.ownDeclarations}${this.targeting}>${content}</${wsse}:Security>`];
    return writeEnvelope(
      this.message.dialect,
      [...this.headers.map(({ xml }) => xml), ...own],
      this.body,
      '',
      this.bodyAttributes(),
    );
  }

  private bodyAttributes(): string {
    const { wsu } = this.prefixes;
    return this.bodyId === undefined ? '' : ` xmlns:${wsu}="${WSU}" ${wsu}:Id="${this.bodyId}"`;
  }
}
