import { reserve } from './stock.js';

/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/rpc.wsdl
 */
export class Rpc {
  reserve(item, amount, note, context) {
    return reserve(item, amount, note, context);
  }
}
