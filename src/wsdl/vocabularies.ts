import { ADDRESSING_2004_NAMESPACE } from '../xml/names.js';

export const ADDRESSING_METADATA = 'http://www.w3.org/2007/05/addressing/metadata';

/** WS-Addressing 1.0's metadata, and the two drafts of it that tools still write. */
export const ADDRESSING_VOCABULARIES = [
  ADDRESSING_METADATA,
  'http://www.w3.org/2006/05/addressing/wsdl',
  'http://www.w3.org/2006/02/addressing/wsdl',
];

/** Where tools put the `UsingAddressing` of the 2004 submission, which itself defines none. */
export const ADDRESSING_2004_VOCABULARIES = [
  `${ADDRESSING_2004_NAMESPACE}/policy`,
  ADDRESSING_2004_NAMESPACE,
  'http://schemas.xmlsoap.org/ws/2004/09/policy/addressing',
];
