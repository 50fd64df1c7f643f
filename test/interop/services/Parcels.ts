/**
 * @service
 * @binding.soap
 * @wsdl ../contracts/parcels.wsdl
 */
export class Parcels {
  turnInline({ data }) {
    return { data: data.toReversed() };
  }

  turnReferred({ data }) {
    return { data: data.toReversed() };
  }

  turnBound(_label, data) {
    return data.toReversed();
  }
}
