// The options of signXml, verifyXml and envelopedSignature, and the rules that they are checked by.
import type { Limits } from '../../support/limits.js';
import { isRecord } from '../../support/objects.js';
import { A_BOOLEAN, AN_OBJECT, type OptionRules, oneOf, rule } from '../../support/options.js';
import { isDate } from '../../support/realm.js';
import { findForbiddenCharacter } from '../../xml/escape.js';
import { isNcName, parseName } from '../../xml/names.js';
import { KEY_PAIR_RULES, type KeyPairOptions } from '../keys.js';
import {
  REQUIRE_SIGNATURE_RULES,
  type RequireSignatureOptions,
  SIGNATURE_RULES,
  type SignatureOptions,
  someOf,
} from '../options.js';
import { stepsOf } from './outline.js';
import { CANONICALIZATIONS } from './reference.js';

const KEY_INFO_ITEMS = ['certificate', 'chain', 'keyValue', 'issuerSerial', 'subjectName'] as const;
const TRANSFORMS = ['enveloped', 'canonicalization'] as const;

export type KeyInfoItem = (typeof KEY_INFO_ITEMS)[number];

/** First or last in the signed element, just after it, or by the names of other elements. */
export type Place =
  | 'first'
  | 'last'
  | 'sibling'
  | {
      /** The element that holds the signature. The default is the signed one. */
      readonly within?: string | undefined;
      /** The child of that element which the signature follows. By default it comes last. */
      readonly after?: string | undefined;
    };

interface Choice {
  /** The element: a name such as `infNFe` or `{urn:tax}invoice`, or the end of a path such as `Response/Assertion`. */
  readonly element?: string | undefined;
  /** The element's id. In signing, an `element` that has none is given it. By default, any id will do. */
  readonly id?: string | undefined;
  /** The attribute that holds ids, where it is none of `Id`, `ID`, `id`, `xml:id` and `wsu:Id`. */
  readonly idAttribute?: string | undefined;
}

export interface SigningOptions extends KeyPairOptions, Choice, Pick<SignatureOptions, 'algorithm' | 'digest'> {
  /** With `true`, every element of that name gets a signature of its own. By default there must be just one. */
  readonly each?: boolean | undefined;
  /** What the signature refers to. The default is `id` where an element is chosen, and otherwise `document`. */
  readonly reference?: 'id' | 'document' | undefined;
  /** With `true`, the reference is an XPointer, the only kind that can cover comments. The default is `false`. */
  readonly xpointer?: boolean | undefined;
  /** The default is that of an empty `Signature` in or beside the element, and otherwise `last`. */
  readonly place?: Place | undefined;
  /** The default is `inclusive`. */
  readonly canonicalization?: keyof typeof CANONICALIZATIONS | undefined;
  /** The `PrefixList` of exclusive canonicalisation. The default is the prefixes that values use. */
  readonly inclusivePrefixes?: readonly string[] | undefined;
  /** The transforms that the reference lists. The default is both. */
  readonly transforms?: readonly (typeof TRANSFORMS)[number][] | undefined;
  /** The prefix of the signature's elements. By default they have none. */
  readonly prefix?: string | undefined;
  /** What `KeyInfo` holds. The default is `['certificate']`, and with `[]` there is no `KeyInfo`. */
  readonly keyInfo?: readonly KeyInfoItem[] | undefined;
  /** The `Id` of the `Signature` element. By default it has none. */
  readonly signatureId?: string | undefined;
}

interface Limited {
  /** Bounds on the document. The defaults are those of a message. */
  readonly limits?: Partial<Limits> | undefined;
}

export interface SignXmlOptions extends SigningOptions, Limited {}

export interface EnvelopedSignatureOptions extends SigningOptions {
  /** With `true`, it is signed as a document of its own, and takes on none of the envelope's prefixes. The default is `false`. */
  readonly standalone?: boolean | undefined;
  /** With `true`, a message without the element is sent as it is. By default that is an error. */
  readonly optional?: boolean | undefined;
}

export interface VerifyXmlOptions extends Choice, Limited, Pick<RequireSignatureOptions, 'trust' | 'accept' | 'allow'> {
  /** When the certificates must be valid, such as the day on which an archived document came. The default is now. */
  readonly validAt?: Date | undefined;
}

const isName = (value: unknown): boolean => typeof value === 'string' && isNcName(parseName(value).name);
const isPrefix = (value: unknown): boolean => typeof value === 'string' && isNcName(value) && !/^xml(ns)?$/.test(value);

function isPath(value: unknown): boolean {
  const steps = typeof value === 'string' ? stepsOf(value) : [];
  return steps.length > 0 && steps.join('/') === value && steps.every(isName);
}

/** Services use ids that are no XML names, such as bare numbers. */
export const isUsableId = (value: unknown): boolean =>
  typeof value === 'string' && /^[^\s'"()]+$/.test(value) && findForbiddenCharacter(value) < 0;

const AN_ID = rule('an id, without spaces, quotes or brackets', isUsableId);

const CHOICE_RULES: OptionRules<Choice> = {
  element: rule("a name without a prefix, such as 'invoice', '{urn:tax}invoice' or 'batch/invoice'", isPath),
  id: AN_ID,
  idAttribute: rule("a name without a prefix, such as 'AssertionID' or '{urn:tax}key'", isName),
};

const isNamedPlace = (value: unknown): boolean =>
  isRecord(value) &&
  Object.entries(value).every(
    ([key, path]) => ['within', 'after'].includes(key) && (path === undefined || isPath(path)),
  );

const SIGNING_RULES: OptionRules<SigningOptions> = {
  ...KEY_PAIR_RULES,
  ...CHOICE_RULES,
  algorithm: SIGNATURE_RULES.algorithm,
  digest: SIGNATURE_RULES.digest,
  each: A_BOOLEAN,
  reference: oneOf('id', 'document'),
  xpointer: A_BOOLEAN,
  place: rule(
    "'first', 'last', 'sibling', or { within, after } with names that have no prefix",
    (value) => value === 'first' || value === 'last' || value === 'sibling' || isNamedPlace(value),
  ),
  canonicalization: oneOf(...Object.keys(CANONICALIZATIONS)),
  inclusivePrefixes: rule(
    "an array of prefixes, with '#default' for none",
    (value) => Array.isArray(value) && value.every((item) => item === '#default' || isPrefix(item)),
  ),
  transforms: someOf(TRANSFORMS),
  prefix: rule("a prefix such as 'ds', or ''", (value) => value === '' || isPrefix(value)),
  keyInfo: someOf(KEY_INFO_ITEMS),
  signatureId: AN_ID,
};

export const SIGN_XML_RULES: OptionRules<SignXmlOptions> = { ...SIGNING_RULES, limits: AN_OBJECT };

export const ENVELOPED_SIGNATURE_RULES: OptionRules<EnvelopedSignatureOptions> = {
  ...SIGNING_RULES,
  standalone: A_BOOLEAN,
  optional: A_BOOLEAN,
};

export const VERIFY_XML_RULES: OptionRules<VerifyXmlOptions> = {
  ...CHOICE_RULES,
  trust: REQUIRE_SIGNATURE_RULES.trust,
  accept: REQUIRE_SIGNATURE_RULES.accept,
  allow: REQUIRE_SIGNATURE_RULES.allow,
  validAt: rule('a Date', (value) => isDate(value) && !Number.isNaN(value.getTime())),
  limits: AN_OBJECT,
};
