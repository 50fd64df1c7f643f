import type { CallContext, DateOnly, Decimal, Holder, Int } from 'castile';

export enum Colour {
  Red = 'red',
  Green = 'green',
}

export interface Values {
  highest: bigint;
  lowest: bigint;
  count: Int;
  ratio: number;
  price: Decimal;
  flag: boolean;
  text: string;
  at: Date;
  day: DateOnly;
  bytes: Uint8Array;
  colour: Colour;
  size: 'small' | 'extra large';
}

export interface Contact {
  /** @maxLength 10 */
  name: string;
  phone?: string | null;
}

export interface Animal {
  name: string;
}

export interface Dog extends Animal {
  tricks: Int;
}

export interface Card {
  digits: string;
}

export interface Transfer {
  iban: string;
}

export interface Page<Entry> {
  entries: Entry[];
  total: Int;
}

export interface Tree {
  label: string;
  branches: Tree[];
}

export class Overdrawn extends Error {
  constructor(
    readonly account: string,
    readonly missing: Decimal,
  ) {
    super('not enough money');
  }
}

/**
 * One operation for each kind of type and of call.
 * @service
 * @binding.soap
 */
export class Showcase {
  private readonly notices: string[] = [];

  echoValues(values: Values): Values {
    return values;
  }

  /** What arrived, as JSON: an echo alone would hide a mistake that is made in both directions. */
  showValues(values: Values): string {
    return JSON.stringify(values);
  }

  doubled(numbers: Int[]): Int[] {
    return numbers.map((number) => number * 2);
  }

  rows(count: Int): Int[][] {
    return Array.from({ length: count }, (_, row) => Array.from({ length: row }, (_, column) => column + 1));
  }

  showContact(contact: Contact): string {
    return JSON.stringify(contact);
  }

  contacts(): Contact[] {
    return [{ name: 'nil', phone: null }, { name: 'absent' }, { name: 'empty', phone: '' }];
  }

  puppy(): Dog {
    return { name: 'Rex', tricks: 0 };
  }

  train(animal: Animal): Animal {
    if ('tricks' in animal) (animal as Dog).tricks++;
    return animal;
  }

  otherWay(payment: Card | Transfer): Card | Transfer {
    return 'digits' in payment ? { iban: `DE${payment.digits}` } : { digits: payment.iban.slice(2) };
  }

  firstPage(names: string[]): Page<Animal> {
    return { entries: names.slice(0, 2).map((name) => ({ name })), total: names.length };
  }

  mirror(tree: Tree): Tree {
    return { label: tree.label, branches: tree.branches.map((branch) => this.mirror(branch)).reverse() };
  }

  swap(left: Holder<string>, step: Int, right: Holder<string>, turns: Holder<Int>): string {
    [left.value, right.value] = [right.value, left.value];
    turns.value += step;
    return `${left.value}|${right.value}`;
  }

  greet(context: CallContext<{ Caller: Animal }, { Served: Animal }>): string {
    const { name } = context.requestHeaders.Caller;
    context.responseHeaders.Served = { name: name.toUpperCase() };
    return `Hello, ${name}`;
  }

  /** @throws {Overdrawn} */
  withdraw(account: string, amount: Decimal): void {
    throw new Overdrawn(account, amount);
  }

  crash(): void {
    throw new Error('a secret of the server');
  }

  /** @oneWay */
  announce(text: string): void {
    this.notices.push(text);
  }

  takeNotices(): string[] {
    return this.notices.splice(0);
  }
}
