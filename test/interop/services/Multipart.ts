import { reserve } from './stock.js';

/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/multipart.wsdl
 */
export class Multipart {
  reserve(item, amount, note, context) {
    return reserve(item, amount, note, context);
  }
}
