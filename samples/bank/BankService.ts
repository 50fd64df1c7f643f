import { type CallContext, SoapFault } from 'castile';

/** In cents, by the subject of the owner's certificate. */
const balances = new Map([['CN=customer', 10_000]]);

/**
 * Its callers are checked before a method runs: see castile.config.mjs.
 * @service
 * @binding.soap
 */
export class BankService {
  /** Returns what is left in the signer's account. */
  withdraw(cents: number, context: CallContext): number {
    const owner = context.user?.name ?? '';
    const balance = balances.get(owner);
    if (balance === undefined) throw new SoapFault({ code: 'Client', reason: 'you have no account' });
    if (!Number.isInteger(cents) || cents < 1 || cents > balance)
      throw new SoapFault({ code: 'Client', reason: `you can withdraw from 1 to ${balance} cents` });
    balances.set(owner, balance - cents);
    return balance - cents;
  }
}
