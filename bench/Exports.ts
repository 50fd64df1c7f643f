import type { Int } from 'castile';

export interface Row {
  id: Int;
  customer: string;
  amount: number;
  paid: boolean;
  note: string;
}

/**
 * @service
 * @binding.soap
 * @namespace urn:exports
 */
export class Exports {
  async *rows(count: Int): AsyncGenerator<Row> {
    const note = 'Delivered to the back door & signed for by the café. '.repeat(2);
    for (let id = 0; id < count; id++)
      yield { id, customer: `Customer ${id}`, amount: id / 4, paid: id % 2 === 0, note };
  }
}
