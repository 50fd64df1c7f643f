import { type CallContext, createDataObject, type Int, SoapFault } from 'castile';

export interface Row {
  id: Int;
  /** @maxLength 200 */
  text: string | null;
}

export interface Group {
  name: string;
  rows: AsyncIterable<Row>;
}

export interface Report {
  title: string;
  groups: AsyncIterable<Group>;
  total: Int;
}

/** What the tests see of each run, by its name. Test files share this module, and each sets its own record. */
const runs = (): Record<string, { made: number; hasEnded: boolean }> => Reflect.get(globalThis, 'reportRuns');

/**
 * @service
 * @binding.soap
 * @binding.jsonrpc
 * @namespace urn:reports
 */
export class Reports {
  /** @param last What happens after the rows. */
  async *rows(run: string, count: Int, last: string, context: CallContext): AsyncGenerator<Row> {
    const state = { made: 0, hasEnded: false };
    runs()[run] = state;
    try {
      if (last === 'attachment') context.responseAttachments.push({ id: 'note', bytes: Buffer.from('hello') });
      while (state.made < count) yield { id: state.made++, text: 'é<'.repeat(50) };
      if (last === 'fault') throw new SoapFault({ code: 'Client', reason: 'no more' });
      if (last === 'error') throw new Error('a secret');
      if (last === 'invalid') yield { id: 0, text: 'x'.repeat(201) };
      if (last === 'nil') yield { id: count, text: null };
      if (last === 'object') yield Object.assign(createDataObject<Row>('urn:reports', 'Row'), { id: 7, text: '' });
      if (last === 'wait') await new Promise((resolve) => context.signal.addEventListener('abort', resolve));
    } finally {
      state.hasEnded = true;
    }
  }

  report(groups: Int, size: Int): Report {
    let total = 0;
    async function* rows() {
      for (let id = 0; id < size; id++, total++) yield { id, text: 'a' };
    }
    async function* all() {
      for (let group = 0; group < groups; group++) yield { name: `g${group}`, rows: rows() };
    }
    return {
      title: 'All',
      groups: all(),
      get total() {
        return total;
      },
    };
  }
}
