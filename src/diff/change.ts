/** The same thing in the old contract and in the new one. */
export type Pair<Item> = readonly [before: Item, after: Item];

export function both<Item, Result>(
  [before, after]: Pair<Item>,
  map: (item: Item, side: 0 | 1) => Result,
): Pair<Result> {
  return [map(before, 0), map(after, 1)];
}

export type ChangeKind =
  | 'binding'
  | 'port'
  | 'address'
  | 'soapVersion'
  | 'policy'
  | 'operation'
  | 'action'
  | 'style'
  | 'use'
  | 'parameters'
  | 'header'
  | 'fault'
  | 'attachment'
  | 'element'
  | 'attribute'
  | 'namespace'
  | 'occurs'
  | 'content'
  | 'wildcard'
  | 'nillable'
  | 'default'
  | 'type'
  | 'subtype'
  | 'value'
  | 'identity';

export interface Verdict {
  readonly breaking: boolean;
  /** The message stays valid, but lacks what callers may read. That is listed as breaking too. */
  readonly isLoss?: true;
  readonly kind: ChangeKind;
  readonly message: string;
}

export interface Place {
  /** Undefined for a change of a whole port. */
  readonly operation: string | undefined;
  readonly direction: 'request' | 'response' | 'fault' | undefined;
  /** Such as `order/payment(Card)/@number`. A header's starts with `Header/`. */
  readonly path: string | undefined;
  /** Each as `Service/Port`. */
  readonly ports: readonly string[];
}

export const NOWHERE: Place = { operation: undefined, direction: undefined, path: undefined, ports: [] };

/** One change, with the first place where it shows. */
export interface Change extends Omit<Verdict, 'isLoss'>, Place {
  /** One place for each further message that it shows in. */
  readonly alsoAt: readonly Place[];
}

/** "the X changed from a to b", or that it was added or removed. */
export function changed(what: string, [before, after]: Pair<string | undefined>): string {
  if (before === undefined) return `${what} ${after} was added`;
  return after === undefined ? `${what} ${before} was removed` : `${what} changed from ${before} to ${after}`;
}

/** The verdict on something that only one of the contracts has in a readable form. */
export function readability(what: string, wasReadable: boolean): Omit<Verdict, 'kind'> {
  const message = wasReadable
    ? `${what} can no longer be read from the contract`
    : `${what} could not be read from the old contract, so nothing was compared`;
  return { breaking: wasReadable, message };
}

/** Pairs the items of two lists by the first key, then what is left by the next. An undefined key matches nothing. */
export function match<Item>(
  [before, after]: Pair<readonly Item[]>,
  ...keys: ((item: Item) => string | undefined)[]
): { pairs: Pair<Item>[]; removed: Item[]; added: Item[] } {
  const partners = new Map<Item, Item>();
  const added = new Set(after);
  for (const keyOf of keys) {
    const free = new Map<string | undefined, Item[]>();
    for (const item of added) free.set(keyOf(item), [...(free.get(keyOf(item)) ?? []), item]);
    free.delete(undefined);
    for (const item of before) {
      const partner = partners.has(item) ? undefined : free.get(keyOf(item))?.shift();
      if (partner === undefined) continue;
      partners.set(item, partner);
      added.delete(partner);
    }
  }
  const pairs = before.flatMap((item): Pair<Item>[] => {
    const partner = partners.get(item);
    return partner === undefined ? [] : [[item, partner]];
  });
  return { pairs, removed: before.filter((item) => !partners.has(item)), added: [...added] };
}
