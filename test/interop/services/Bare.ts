import { Holder } from 'castile';
import { reserve } from './stock.js';

/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/bare.wsdl
 */
export class Bare {
  reserve(request, context) {
    const [item, note] = [new Holder(request.item), new Holder(request.note)];
    const ticket = reserve(item, request.amount, note, context);
    return { ticket, item: item.value, note: note.value };
  }
}
