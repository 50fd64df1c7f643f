import { writeFiles } from '../../helpers/files.js';

const SOURCE = `
import { type CallContext, type Decimal, type Int, SoapFault } from 'castile';

export interface Contact { id?: string; /** @maxLength 10 */ name: string; tags: string[] }
export interface Order { orderId?: Int; total: Decimal }
export interface Note { text: string }
export class OrderNotFound extends Error { constructor(public orderId: Int) { super('no such order'); } }
export class Overdrawn extends Error { constructor(public by: Decimal) { super('too much'); } }

/**
 * @service
 * @binding.rest
 */
export class Tools {
  add(a: number, b: number): number { return a + b; }
  addByQuery(): string { return 'own'; }
  exact(id: bigint, price: Decimal): { id: bigint; price: Decimal } { return { id, price }; }
  show(words: string[], flag: boolean | null, at?: Date): string { return JSON.stringify([words, flag, at]); }
  length(note: Note): Int { return note.text.length; }
  nothing(): void {}
  größe(): Int { return 1; }
  /** @oneWay */
  tell(text: string): void {}
  /** @throws {Overdrawn} */
  pay(amount: Decimal): void { throw new Overdrawn(amount); }
  crash(): void { throw new Error('secret'); }
  retrieve(a: string, b: string): string { return a + b; }
}

/**
 * Gives ids, undefined and booleans.
 * @service
 * @binding.rest
 * @binding.soap
 */
export class Contacts {
  private all = new Map<string, Contact>();
  create(contact: Contact): string {
    const id = contact.id ?? 'c' + this.all.size;
    this.all.set(id, { ...contact, id });
    return id;
  }
  retrieve(id: string): Contact | undefined { return this.all.get(id); }
  update(id: string, changed: Contact): boolean { return this.all.has(id) && !!this.all.set(id, { ...changed, id }); }
  delete(id: string): boolean { return this.all.delete(id); }
  list(name?: string): Contact[] { return [...this.all.values()].filter((each) => (name ?? each.name) === each.name); }
  count(): Int { return this.all.size; }
}

/**
 * Gives entities, and throws.
 * @service
 * @binding.rest /shop/orders
 * @location https://shop.example/v1/orders
 */
export class Orders {
  private all = new Map<number, Order>();
  private last = 0;
  create(order: Order): Order { return this.all.set(++this.last, { ...order, orderId: this.last }).get(this.last)!; }
  /** @throws {OrderNotFound} */
  retrieve(id: Int): Order {
    if (!this.all.has(id)) throw new OrderNotFound(id);
    return this.all.get(id)!;
  }
  /** @throws {OrderNotFound} */
  async update(order: Order): Promise<Order> {
    this.retrieve(order.orderId!);
    await new Promise((resolve) => setTimeout(resolve, 20));
    this.all.set(order.orderId!, order);
    return order;
  }
  delete(id: Int): void { this.all.delete(id); }
}

/**
 * Gives nothing, and its update also creates.
 * @service
 * @binding.rest
 */
export class Ledger {
  private all = new Map<bigint, { id: bigint; text: string }>();
  create(entry: { id: bigint; text: string }): void { this.all.set(entry.id, entry); }
  retrieve(id: bigint): Note | null { return this.all.has(id) ? { text: this.all.get(id)!.text } : null; }
  update(id: bigint, note: Note): void { this.all.set(id, { id, ...note }); }
  delete(id: bigint): void { this.all.delete(id); }
}

/**
 * @service
 * @binding.rest
 */
export class Words {
  retrieve(word: string): Note {
    if (word === 'refused') throw new SoapFault({ code: 'Client', reason: 'no such word' });
    if (word === 'broken') throw new Error('secret');
    return (word === 'unsaid' ? undefined : { text: word })!;
  }
  update(word: string, text: string, more: string): string { return text + more; }
}

/**
 * @service
 * @binding.rest
 * @types urn:books books.xsd
 */
export class Books {
  private all = new Map<string, any>();
  /** @param {Book} book urn:books
   * @return {Book} urn:books */
  create(book: any): any { return this.all.set(book.isbn, book).get(book.isbn); }
  /** @return {Book} urn:books */
  retrieve(isbn: string): any { return this.all.get(isbn); }
  /** @param {Book} changed urn:books */
  update(isbn: string, changed: any): void { this.all.set(isbn, changed); }
}
`;

const BOOKS = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:books" elementFormDefault="qualified">
  <xs:element name="Book"><xs:complexType>
    <xs:sequence><xs:element name="title" type="xs:string"/></xs:sequence><xs:attribute name="isbn" type="xs:string"/>
  </xs:complexType></xs:element>
</xs:schema>`;

export const SERVICES = writeFiles({ 'Services.ts': SOURCE, 'books.xsd': BOOKS })('Services.ts');
