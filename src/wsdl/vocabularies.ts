export const ADDRESSING_METADATA = 'http://www.w3.org/2007/05/addressing/metadata';

/** WS-Addressing 1.0's metadata, and the two drafts of it that tools still write. */
export const ADDRESSING_VOCABULARIES = [
  ADDRESSING_METADATA,
  'http://www.w3.org/2006/05/addressing/wsdl',
  'http://www.w3.org/2006/02/addressing/wsdl',
];
