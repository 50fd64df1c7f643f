/** Left to itself, node-soap rounds longs and decimals, drops offsets and nils, and trims text. */
export const optionsFor = (version) => ({
  customDeserializer: { long: String, decimal: String, dateTime: String, date: String },
  handleNilAsNull: true,
  preserveWhitespace: true,
  forceSoap12Headers: version === '1.2',
});
