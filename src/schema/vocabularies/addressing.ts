import { ADDRESSING_NAMESPACE, wordsOf } from '../../xml/names.js';
import { attributes, complex, elements, simple, textType, union } from './notation.js';

const ofType = (type: string, names: string): string =>
  wordsOf(names)
    .map((name) => elements(`${name}=tns:${type}`))
    .join('');
const faultCodes = (name: string, codes: string): string => simple(name, 'QName', codes.replace(/\w+/g, 'tns:$&'));

export function addressingHeaders(): string[] {
  return [
    textType('AttributedURIType', 'anyURI', '##other'),
    textType('RelatesToType', 'anyURI', 'RelationshipType=anyURI ##other'),
    complex('ReferenceParametersType', '##any*', '##other'),
    complex('MetadataType', '##any*', '##other'),
    complex(
      'EndpointReferenceType',
      'Address=tns:AttributedURIType ReferenceParameters=tns:ReferenceParametersType? Metadata=tns:MetadataType? ##other*',
      '##other',
    ),
    ofType('AttributedURIType', 'MessageID To Action'),
    elements('RelatesTo'),
    ofType('EndpointReferenceType', 'EndpointReference ReplyTo From FaultTo'),
    elements('ReferenceParameters Metadata'),
    attributes('IsReferenceParameter=boolean'),
  ];
}

export function addressingFaults(): string[] {
  return [
    simple('RelationshipType', 'anyURI', `${ADDRESSING_NAMESPACE}/reply`),
    union('RelationshipTypeOpenEnum', 'tns:RelationshipType anyURI'),
    faultCodes(
      'FaultCodesType',
      `InvalidAddressingHeader InvalidAddress InvalidEPR InvalidCardinality MissingAddressInEPR DuplicateMessageID
        ActionMismatch MessageAddressingHeaderRequired DestinationUnreachable ActionNotSupported EndpointUnavailable`,
    ),
    union('FaultCodesOpenEnumType', 'tns:FaultCodesType QName'),
    textType('AttributedUnsignedLongType', 'unsignedLong', '##other'),
    textType('AttributedQNameType', 'QName', '##other'),
    complex('AttributedAnyType', '##any', '##other'),
    complex('ProblemActionType', 'Action? SoapAction=anyURI?', '##other'),
    elements(`RetryAfter=tns:AttributedUnsignedLongType ProblemHeaderQName=tns:AttributedQNameType
      ProblemHeader=tns:AttributedAnyType ProblemIRI=tns:AttributedURIType ProblemAction`),
  ];
}

/** The submission of August 2004. */
export function addressing2004(): string[] {
  return [
    complex(
      'EndpointReferenceType',
      `Address=tns:AttributedURI ReferenceProperties=tns:ReferencePropertiesType?
        ReferenceParameters=tns:ReferenceParametersType? PortType=tns:AttributedQName? ServiceName=tns:ServiceNameType? ##other*`,
      '##other',
    ),
    complex('ReferencePropertiesType', '##any*'),
    complex('ReferenceParametersType', '##any*'),
    textType('ServiceNameType', 'QName', 'PortName=NCName ##other'),
    textType('Relationship', 'anyURI', 'RelationshipType=QName ##other'),
    textType('ReplyAfterType', 'nonNegativeInteger', '##other'),
    textType('RetryAfterType', 'nonNegativeInteger', '##other'),
    textType('AttributedQName', 'QName', '##other'),
    textType('AttributedURI', 'anyURI', '##other'),
    simple('RelationshipTypeValues', 'QName', 'tns:Reply'),
    faultCodes(
      'FaultSubcodeValues',
      'InvalidMessageInformationHeader MessageInformationHeaderRequired DestinationUnreachable ActionNotSupported EndpointUnavailable',
    ),
    ofType('AttributedURI', 'MessageID To Action'),
    ofType('EndpointReferenceType', 'EndpointReference ReplyTo From FaultTo'),
    elements('RelatesTo=tns:Relationship ReplyAfter RetryAfter'),
    attributes('Action=anyURI'),
  ];
}
