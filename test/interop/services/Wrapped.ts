import { reserve } from './stock.js';

/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/wrapped.wsdl
 */
export class Wrapped {
  reserve(item, amount, note, context) {
    return reserve(item, amount, note, context);
  }
}
