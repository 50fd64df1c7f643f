import {
  abstract,
  attributeGroup,
  attributes,
  complex,
  elementOf,
  elements,
  extension,
  mixed,
  simple,
  textType,
} from './notation.js';

const ID = 'Id=ID';
const ALGORITHM = 'Algorithm=anyURI!';

export function signature(): string[] {
  const number = (name: string): string => `${name}=tns:CryptoBinary`;
  const [p, q, g, y, j, seed, counter] = ['P', 'Q', 'G', 'Y', 'J', 'Seed', 'PgenCounter'].map(number);
  return [
    elements(`Signature SignatureValue SignedInfo CanonicalizationMethod SignatureMethod Reference Transforms Transform
      DigestMethod DigestValue KeyInfo KeyName=string MgmtData=string KeyValue RetrievalMethod X509Data PGPData SPKIData
      Object Manifest SignatureProperties SignatureProperty DSAKeyValue RSAKeyValue`),
    simple('CryptoBinary', 'base64Binary'),
    simple('DigestValueType', 'base64Binary'),
    simple('HMACOutputLengthType', 'integer'),
    complex('SignatureType', 'SignedInfo SignatureValue KeyInfo? Object*', ID),
    textType('SignatureValueType', 'base64Binary', ID),
    complex('SignedInfoType', 'CanonicalizationMethod SignatureMethod Reference+', ID),
    mixed('CanonicalizationMethodType', '##any*', ALGORITHM),
    mixed('SignatureMethodType', 'HMACOutputLength=tns:HMACOutputLengthType? ##other*', ALGORITHM),
    complex('ReferenceType', 'Transforms? DigestMethod DigestValue', `${ID} URI=anyURI Type=anyURI`),
    complex('TransformsType', 'Transform+'),
    mixed('TransformType', '[##other XPath=string]*', ALGORITHM),
    mixed('DigestMethodType', '##other*', ALGORITHM),
    mixed('KeyInfoType', '[KeyName KeyValue RetrievalMethod X509Data PGPData SPKIData MgmtData ##other]+', ID),
    mixed('KeyValueType', '[DSAKeyValue RSAKeyValue ##other]'),
    complex('RetrievalMethodType', 'Transforms?', 'URI=anyURI Type=anyURI'),
    complex(
      'X509DataType',
      `[X509IssuerSerial=tns:X509IssuerSerialType X509SKI=base64Binary X509SubjectName=string
        X509Certificate=base64Binary X509CRL=base64Binary ##other]+`,
    ),
    complex('X509IssuerSerialType', 'X509IssuerName=string X509SerialNumber=integer'),
    complex(
      'PGPDataType',
      '[(PGPKeyID=base64Binary PGPKeyPacket=base64Binary? ##other*) (PGPKeyPacket=base64Binary ##other*)]',
    ),
    complex('SPKIDataType', '(SPKISexp=base64Binary ##other?)+'),
    mixed('ObjectType', '##any*', `${ID} MimeType=string Encoding=anyURI`),
    complex('ManifestType', 'Reference+', ID),
    complex('SignaturePropertiesType', 'SignatureProperty+', ID),
    mixed('SignaturePropertyType', '##other+', `Target=anyURI! ${ID}`),
    complex('DSAKeyValueType', `(${p} ${q})? ${g}? ${y} ${j}? (${seed} ${counter})?`),
    complex('RSAKeyValueType', `${number('Modulus')} ${number('Exponent')}`),
  ];
}

export function encryption(): string[] {
  return [
    elements(`CipherData CipherReference EncryptedData EncryptedKey AgreementMethod EncryptionProperties
      EncryptionProperty DHKeyValue`),
    abstract(
      complex(
        'EncryptedType',
        'EncryptionMethod=tns:EncryptionMethodType? ds:KeyInfo? CipherData EncryptionProperties?',
        `${ID} Type=anyURI MimeType=string Encoding=anyURI`,
      ),
    ),
    mixed('EncryptionMethodType', 'KeySize=tns:KeySizeType? OAEPparams=base64Binary? ##other*', ALGORITHM),
    simple('KeySizeType', 'integer'),
    complex('CipherDataType', '[CipherValue=base64Binary CipherReference]'),
    complex('CipherReferenceType', 'Transforms=tns:TransformsType?', 'URI=anyURI!'),
    complex('TransformsType', 'ds:Transform+'),
    extension('EncryptedDataType', 'tns:EncryptedType'),
    extension('EncryptedKeyType', 'tns:EncryptedType', 'ReferenceList? CarriedKeyName=string?', 'Recipient=string'),
    mixed(
      'AgreementMethodType',
      'KA-Nonce=base64Binary? ##other* OriginatorKeyInfo=ds:KeyInfoType? RecipientKeyInfo=ds:KeyInfoType?',
      ALGORITHM,
    ),
    elementOf('ReferenceList', '[DataReference=tns:ReferenceType KeyReference=tns:ReferenceType]+'),
    complex('ReferenceType', '##other*', 'URI=anyURI!'),
    complex('EncryptionPropertiesType', 'EncryptionProperty+', ID),
    mixed('EncryptionPropertyType', '##other+', `Target=anyURI ${ID} ##other`),
    complex(
      'DHKeyValueType',
      `(P=ds:CryptoBinary Q=ds:CryptoBinary Generator=ds:CryptoBinary)? Public=ds:CryptoBinary
        (seed=ds:CryptoBinary pgenCounter=ds:CryptoBinary)?`,
    ),
  ];
}

export function securityUtility(): string[] {
  return [
    attributes(ID),
    attributeGroup('commonAtts', 'Id ##other'),
    simple('tTimestampFault', 'QName', 'tns:MessageExpired'),
    textType('AttributedDateTime', 'string', '&commonAtts'),
    textType('AttributedURI', 'anyURI', '&commonAtts'),
    complex('TimestampType', 'Created? Expires? ##other*', '&commonAtts'),
    elements('Timestamp Created=tns:AttributedDateTime Expires=tns:AttributedDateTime'),
  ];
}
