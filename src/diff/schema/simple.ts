import type { SimpleType, ValueConstraint } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { cached } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { both, changed, type Pair, readability } from '../change.js';
import type { Scope } from '../graph.js';
import { baseOf, differencesOf, fingerprintOf } from '../values/differences.js';
import { accepts, enumerationOf, literal, spaceOf, valueKey } from '../values/domain.js';
import { type Answer, valueInclusion, valuesFit } from '../values/inclusion.js';

/** The verdict's reason: what the receiving side does not take. */
export function rejectionReason({ flow }: Scope, example: string): string {
  return flow.isRequest ? `${example} is no longer accepted` : `${example} can now be sent`;
}

export const UNDECIDED = 'whether that is safe cannot be decided, so it counts as breaking';

const answers = new WeakMap<SimpleType, Map<SimpleType, Answer>>();

function answerFor(inner: SimpleType, outer: SimpleType): Answer {
  const decide = (): Answer => {
    for (const type of [inner, outer]) simpleCodec(type).check();
    return valueInclusion(inner, outer);
  };
  const known = cached(answers, inner, () => new Map<SimpleType, Answer>());
  return cached(known, outer, () => unlessBroken(decide) ?? { holds: undefined });
}

/** @param fixed The one value that is sent, if there is only one. */
export function compareSimple(scope: Scope, types: Pair<SimpleType>, subject: unknown, fixed?: ValueConstraint): void {
  const [before, after] = types;
  if (before === after) return;
  const [old, now] = scope.graph.read(types, fingerprintOf);
  if (old === now) return;
  if (!old || !now) {
    scope.report({ kind: 'type', ...readability('its type', !now), subject });
    return;
  }
  const [sent, accepted] = scope.roles(types);
  const { holds, example } =
    (fixed && unlessBroken(() => valuesFit([fixed], sent, accepted))) ?? answerFor(sent, accepted);
  const readsAlike = (): boolean => baseOf(before) === baseOf(after) && spaceOf(before) === spaceOf(after);
  if (holds && answerFor(accepted, sent).holds && readsAlike()) return;
  const parts = differencesOf(types);
  if (parts.length === 0) parts.push('the allowed values changed');
  if (holds === undefined) parts.push(UNDECIDED);
  else if (example !== undefined && !parts.join().includes(quote(example)))
    parts.push(rejectionReason(scope, quote(example)));
  const isShared = before.name !== undefined && before.source !== undefined && before.name === after.name;
  scope.report({ kind: 'value', breaking: !holds, message: parts.join('; '), subject: isShared ? before : subject });
}

interface Valued {
  /** Undefined where it holds no simple value. */
  readonly type: SimpleType | undefined;
  readonly constraint: ValueConstraint | undefined;
}

/** @param fillsEmpty The value stands in for empty text, as in an element, and not for an absent attribute. */
export function compareConstraints(
  scope: Scope,
  sides: Pair<Valued>,
  { fillsEmpty, subject }: { fillsEmpty: boolean; subject?: unknown },
): void {
  const [sent, accepted] = scope.roles(sides);
  if (!sent.constraint && !accepted.constraint) return;
  const { type } = accepted;
  const keyOf = (value: Parameters<typeof valueKey>[1] | undefined): string | undefined =>
    value && ((type && unlessBroken(() => valueKey(type, value))) ?? value.text);
  const isSameValue = keyOf(sent.constraint) === keyOf(accepted.constraint);
  if (isSameValue && sent.constraint?.fixed === accepted.constraint?.fixed) return;

  const values = sent.constraint?.fixed ? [sent.constraint] : unlessBroken(() => sent.type && enumerationOf(sent.type));
  const missesFixed =
    accepted.constraint?.fixed && !values?.every((value) => keyOf(value) === keyOf(accepted.constraint));
  const losesEmpty = fillsEmpty && !accepted.constraint && type && !unlessBroken(() => accepts(type, literal('')));
  const [before, after] = both(sides, ({ constraint }) => constraint && (constraint.fixed ? 'fixed' : 'default'));
  const texts = both(sides, ({ constraint }) => constraint && quote(constraint.text));
  const parts = [
    before && after && before !== after
      ? `the ${before} value ${texts[0]} became the ${after} value ${texts[1]}`
      : changed(`the ${before ?? after} value`, texts),
  ];
  if (losesEmpty) parts.push(rejectionReason(scope, 'an empty element'));
  else if (before === 'default' && after === 'default') parts.push('a message that relies on it means something else');
  scope.report({ kind: 'default', breaking: Boolean(missesFixed || losesEmpty), message: parts.join('; '), subject });
}
