// Secures a message as a plan says. The security header has WS-SecurityPolicy's strict layout, which every receiver takes.
import { withFragment } from '../data/object/entries.js';
import type { OutgoingMessage } from '../envelope/message.js';
import { usageError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { Draft, type Piece } from './draft.js';
import { type Cipher, referenceList } from './encrypt.js';
import { writeTimestamp } from './freshness.js';
import { newId } from './ids.js';
import { coversHeader, type MessageParts } from './message-parts.js';
import { WSSE } from './names.js';
import type { Encrypting, Plan, Signing } from './plan.js';
import { type MadeSignature, type Signable, writeSignature } from './sign.js';
import { DERIVED_KEY } from './tokens/secret-keys.js';
import type { Token } from './tokens/token.js';

export interface Sealed {
  readonly text: string;
  readonly signatures: readonly MadeSignature[];
  /** It holds a secret token that is not encrypted. */
  readonly carriesSecret: boolean;
}

const pieceOf = (name: string, xml: string, id?: string): Piece => ({
  namespace: '',
  name,
  xml,
  id,
  isEncrypted: false,
});

/** A token, after those that it rests on. */
const chainOf = (token: Token | undefined): Token[] => (token ? [...chainOf(token.base), token] : []);

function checkSealable({ headers, parts }: OutgoingMessage, { signing, encrypting, supporting }: Plan): void {
  const protections = [signing, encrypting, ...supporting.map(({ endorsement }) => endorsement)];
  if (parts?.hasAttachments && protections.some((protection) => protection?.parts.attachments))
    throw usageError('attachments outside the envelope cannot be signed or encrypted; only MTOM parts can');
  const isForReceiver = (xml: string): boolean =>
    withFragment(
      xml,
      (reader) =>
        reader.is(WSSE, 'Security') && !reader.attributes.some(({ name }) => name === 'actor' || name === 'role'),
    );
  if (headers.some(isForReceiver))
    throw usageError(
      'a message has one Security header: give the option security or a header of your own, but not both',
    );
}

class Sealing {
  private readonly draft: Draft;
  private readonly timestamp: Piece[];
  private readonly tokens = new Map<Token, Piece>();
  /** References that stand in for tokens which a signature cannot cover by id. */
  private readonly standIns = new Map<Token, Piece>();
  private readonly signatures = new Map<Signing, Piece>();
  private readonly made: MadeSignature[] = [];

  constructor(
    message: OutgoingMessage,
    private readonly plan: Plan,
  ) {
    const draft = new Draft(message, plan.header);
    this.draft = draft;
    this.timestamp = plan.timestamp ? [pieceOf('Timestamp', draft.respell(writeTimestamp(plan.timestamp)))] : [];
    for (const piece of this.timestamp) draft.signable(piece);
    const used = [plan.signing, plan.encrypting, ...plan.supporting.flatMap((each) => [each, each.endorsement])];
    for (const token of used.flatMap((use) => chainOf(use?.token)))
      if (token.xml !== undefined)
        this.tokens.set(token, pieceOf(token.name, this.spelled(token, token.xml), token.id));
  }

  run(): Sealed {
    const { signing, encrypting, supporting, arrangement } = this.plan;
    const first = arrangement.encryptBeforeSigning && encrypting ? this.encryptParts(encrypting) : [];
    const primary =
      signing &&
      this.sign(
        signing,
        this.timestamp,
        supporting.filter(({ isSigned }) => isSigned).map(({ token }) => token),
      );
    for (const { endorsement } of supporting)
      if (endorsement) this.sign(endorsement, primary ? [primary] : this.timestamp, []);
    const last = encrypting && !arrangement.encryptBeforeSigning ? this.encryptParts(encrypting) : [];
    if (encrypting && arrangement.encryptSignature)
      last.push(...this.encrypt([...this.signatures.values()], encrypting));
    return {
      text: this.draft.toEnvelope(this.layOut(first, last)),
      signatures: this.made,
      carriesSecret: [...this.tokens].some(([{ isSecret }, { isEncrypted }]) => isSecret && !isEncrypted),
    };
  }

  private spelled({ isForeign }: Token, xml: string): string {
    return isForeign ? xml : this.draft.respell(xml);
  }

  private headersIn(parts: MessageParts): Piece[] {
    return this.draft.headers.filter((header) => coversHeader(parts, header));
  }

  private supportingIn({ security }: MessageParts): Token[] {
    return this.plan.supporting.map(({ token }) => token).filter(({ name }) => security.includes(name));
  }

  private signableToken(token: Token): Signable[] {
    const { draft } = this;
    const piece = this.tokens.get(token);
    if (piece?.id !== undefined) return [draft.signable(piece)];
    const [xml, { reference }] = [token.xml ?? token.dereferenced, token];
    if (xml === undefined) return [];
    if (reference === undefined)
      throw usageError('the token cannot be signed, as it has no id and nothing says how to refer to it');
    const standIn = cached(this.standIns, token, () =>
      pieceOf('SecurityTokenReference', this.spelled(token, reference)),
    );
    return [{ ...draft.signable(standIn), xml: this.spelled(token, xml), isIndirect: true }];
  }

  /** Signs its parts, and beside those some pieces and tokens. */
  private sign(signing: Signing, pieces: readonly Piece[], tokens: readonly Token[]): Piece {
    const { draft, plan } = this;
    const { token, parts } = signing;
    const [own, ...bases] = chainOf(token)
      .filter(({ name }) => name !== DERIVED_KEY)
      .reverse();
    const protectsOwn = own && (plan.arrangement.protectTokens || parts.security.includes(own.name));
    const protectedTokens = protectsOwn ? [own, ...bases.filter(({ xml }) => xml !== undefined)] : [];
    const signsTimestamp = parts.security.includes('Timestamp');
    const elements = [
      ...(parts.body ? [draft.signableBody()] : []),
      ...[
        ...new Set([
          ...pieces.filter((piece) => signsTimestamp || piece.name !== 'Timestamp'),
          ...this.headersIn(parts),
        ]),
      ].map((piece) => draft.signable(piece)),
      ...[...new Set([...tokens, ...this.supportingIn(parts), ...protectedTokens])].flatMap((each) =>
        this.signableToken(each),
      ),
    ];
    if (elements.length === 0)
      throw usageError('there is nothing to sign: the message has none of the parts that are named');
    const id = newId('SIG');
    const surroundings = {
      exclusive: !plan.arrangement.inclusiveCanonicalization,
      scope: draft.securityScope,
      prefixes: draft.prefixes,
    };
    const { xml, ...made } = writeSignature(
      signing,
      elements,
      { id, keyInfo: this.spelled(token, token.reference) },
      surroundings,
    );
    this.made.push(made);
    return cached(this.signatures, signing, () => pieceOf('Signature', xml, id));
  }

  private cipherOf({ token, algorithm }: Encrypting): Cipher {
    return { algorithm, secret: token.key.export(), reference: this.spelled(token, token.reference) };
  }

  private encrypt(pieces: readonly Piece[], encrypting: Encrypting): string[] {
    return pieces.map((piece) => this.draft.encrypt(piece, this.cipherOf(encrypting)));
  }

  private encryptParts(encrypting: Encrypting): string[] {
    const { parts } = encrypting;
    const secret = this.plan.supporting.filter(({ isEncrypted }) => isEncrypted).map(({ token }) => token);
    const tokens = [...new Set([...secret, ...this.supportingIn(parts)])].flatMap(
      (token) => this.tokens.get(token) ?? [],
    );
    return [
      ...(parts.body ? this.draft.encryptBody(this.cipherOf(encrypting)) : []),
      ...this.encrypt([...this.headersIn(parts), ...tokens], encrypting),
    ];
  }

  /**
   * A receiver works from the top, so a token stands before its use, and what was done last is undone first.
   * @param first The ids of what was encrypted before the signing. `last` has those after it.
   */
  private layOut(first: readonly string[], last: readonly string[]): Piece[] {
    const { signing, encrypting, supporting, arrangement } = this.plan;
    const piecesOf = (token: Token | undefined): Piece[] =>
      chainOf(token).flatMap((link) => [this.tokens.get(link) ?? [], this.standIns.get(link) ?? []].flat());
    const signatureOf = (each: Signing | undefined): Piece[] =>
      each ? [...piecesOf(each.token), ...[this.signatures.get(each) ?? []].flat()] : [];
    const listOf = (ids: readonly string[]): Piece[] =>
      ids.length > 0 ? [pieceOf('ReferenceList', referenceList(ids))] : [];
    const tokens = supporting.flatMap(({ token }) => piecesOf(token));
    const hasEncryptedTokens = tokens.some(({ isEncrypted }) => isEncrypted);
    const signatures = [signing, ...supporting.map(({ endorsement }) => endorsement)].flatMap(signatureOf);
    const keys = piecesOf(encrypting?.token);
    const key = encrypting?.token.name === 'EncryptedKey' ? this.tokens.get(encrypting.token) : undefined;
    let middle: Piece[];
    if (key && !signatures.includes(key) && (first.length === 0 || (last.length === 0 && !hasEncryptedTokens))) {
      // A key that is used once lists its data itself, as WS-Security 1.0 has it.
      key.xml = key.xml.replace(/(?=<\/[^<]*$)/, listOf([...first, ...last])[0]?.xml ?? '');
      const needed = first.length + last.length > 0 ? keys : [];
      middle = first.length > 0 ? [...tokens, ...signatures, ...needed] : [...needed, ...tokens, ...signatures];
    } else {
      // WSS4J 1.6 decrypts a token where it meets it, and then lacks the ciphertext that was signed.
      const late = arrangement.strictLayout ? [] : tokens.filter(({ id = '' }) => first.includes(id));
      const early = tokens.filter((token) => !late.includes(token));
      middle = [...keys, ...listOf(last), ...early, ...signatures, ...listOf(first), ...late];
    }
    const plainLogins = tokens.filter(({ name, isEncrypted }) => name === 'UsernameToken' && !isEncrypted);
    const rest = [...new Set([...plainLogins, ...middle])];
    return arrangement.timestampLast ? [...rest, ...this.timestamp] : [...this.timestamp, ...rest];
  }
}

export function applyPlan(message: OutgoingMessage, plan: Plan): Sealed {
  const { timestamp, signing, encrypting, supporting } = plan;
  if (timestamp || signing || encrypting || supporting.length > 0) checkSealable(message, plan);
  return new Sealing(message, plan).run();
}
