import { ANY_TYPE } from '../../schema/built-in-types.js';
import { type ComplexType, declareElement, type ElementDeclaration } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { listOf } from '../../support/wording.js';
import { parseName } from '../../xml/names.js';
import { neverSent, passedOver } from '../additions.js';
import { both, changed, type Pair, type Verdict } from '../change.js';
import type { Finding, Scope } from '../graph.js';
import { inclusion } from '../language/inclusion.js';
import {
  countOf,
  isSameRange,
  isWithin,
  keyOf,
  type Range,
  type Term,
  without,
  withoutAlternativesTo,
} from '../language/term.js';
import type { Child, Models } from './models.js';
import { rejectionReason, UNDECIDED } from './simple.js';
import { strictnessOf, wildcardInWords } from './wildcards.js';

/** Elements that a content model leads to. */
export interface ElementPair {
  readonly step: string;
  readonly elements: Pair<ElementDeclaration>;
}

const MOST_SHOWN = 12;

const inWords = ({ min, max }: Range): string =>
  min === max ? `${min}` : `${min}..${max === Infinity ? 'unbounded' : max}`;

function occursInWords(ranges: Pair<Range>): string {
  const [before, after] = ranges;
  if (before.max === after.max && before.min + after.min === 1)
    return `the element is now ${after.min === 0 ? 'optional' : 'required'}`;
  return changed('the number of occurrences', both(ranges, inWords));
}

function wordInWords(word: readonly string[]): string {
  const names = word.map((symbol) => parseName(symbol).name);
  if (names.length === 0) return 'empty content';
  return `the content (${(names.length > MOST_SHOWN ? [...names.slice(0, MOST_SHOWN), '…'] : names).join(', ')})`;
}

/** The languages decide what is breaking. The counts of single names explain it, where they can. */
class ContentComparison {
  readonly elements: ElementPair[] = [];
  private readonly findings: Finding[] = [];
  /** The symbols whose change has been reported. */
  private readonly explained = new Set<string>();
  /** The symbols of the added elements that a reply's reader passes over. */
  private readonly ignored = new Set<string>();

  constructor(
    private readonly scope: Scope,
    private readonly types: Pair<ComplexType>,
    private readonly models: Models,
    private readonly lost: readonly string[],
  ) {}

  run(): void {
    const { models, scope } = this;
    for (const pair of models.pairs) this.pairDeclarations(pair);
    const isAlike = keyOf(models.terms[0]) === keyOf(models.terms[1]);
    const declared =
      isAlike && models.wildcards.flat().length === 0 ? undefined : models.termsOf({ overlapping: false });
    if (declared) {
      for (const side of [0, 1] as const)
        for (const child of models.lone[side]) this.compareLone(child, side, declared);
      for (const [child] of models.pairs) this.compareCounts(child, declared);
      this.compareWildcards();
    }
    if (!isAlike) this.compareStructure();
    for (const finding of this.findings) scope.report(finding);
  }

  private pairDeclarations(children: Pair<Child>): void {
    const [before, after] = both(children, ({ declarations }) => [...declarations]);
    const step = `/${children[0].element.name}`;
    for (const [index, old] of before.entries()) {
      for (const partner of before.length === after.length ? after.slice(index, index + 1) : after)
        this.elements.push({ step, elements: [old, partner] });
    }
  }

  private exceeds(symbol: string): boolean {
    const [sent, accepted] = this.scope.roles(both(this.models.terms, (term) => countOf(term, [symbol])));
    return !isWithin(sent, accepted);
  }

  private reportChild(
    { element, particle, symbol }: Child,
    kind: Finding['kind'],
    verdict: Omit<Verdict, 'kind'>,
  ): void {
    // The parts of a message are made anew for each binding.
    const subject = this.types[0].source ? particle : symbol;
    this.findings.push({
      kind,
      ...verdict,
      step: `/${element.name}`,
      subject: particle.term === element ? subject : element,
    });
    this.explained.add(symbol);
  }

  private compareCounts(child: Child, declared: Pair<Term>): void {
    const ranges = both(declared, (term) => countOf(term, [child.symbol]));
    if (!isSameRange(...ranges))
      this.reportChild(child, 'occurs', { breaking: this.exceeds(child.symbol), message: occursInWords(ranges) });
  }

  /** A name that one side alone declares. A wildcard on the other side may stand in for it. */
  private compareLone(child: Child, side: 0 | 1, declared: Pair<Term>): void {
    const { scope, models } = this;
    const { element } = child;
    const other = side === 0 ? 1 : 0;
    const isSent = scope.roles([0, 1])[0] === side;
    const wildcards = models.wildcardsFor(other, element.namespace);
    const isChecked = wildcards.some(({ process }) => process !== 'skip');
    const global = isChecked
      ? unlessBroken(() => scope.contracts[other].model.schemas.findElement(element))
      : undefined;
    const isUnknown = !global && wildcards.some(({ process }) => process === 'strict');
    this.reportChild(child, 'element', this.verdictOnLone(child, side, declared, isSent && isUnknown));
    const takesOver = !isSent && wildcards.length > 0 && models.wildcardsFor(side, element.namespace).length === 0;
    const open = isSent
      ? global
      : takesOver
        ? (global ?? declareElement(element, () => ANY_TYPE, { nillable: element.nillable }))
        : undefined;
    if (open)
      this.elements.push({ step: `/${element.name}`, elements: side === 0 ? [element, open] : [open, element] });
  }

  private verdictOnLone(
    { element, particle, symbol }: Child,
    side: 0 | 1,
    declared: Pair<Term>,
    isRefused: boolean,
  ): Omit<Verdict, 'kind'> {
    const { scope, models } = this;
    const isAlternative = !withoutAlternativesTo(declared[side], declared[side === 0 ? 1 : 0]).symbols.has(symbol);
    const isRequired = countOf(declared[side], [symbol]).min > 0;
    const role =
      particle.term !== element ? 'substitute' : isAlternative ? 'alternative' : isRequired ? 'required' : 'optional';
    const message = `the ${role} element was ${side === 0 ? 'removed' : 'added'}`;
    const breaking = isRefused || this.exceeds(symbol);
    if (scope.flow.isRequest || isAlternative) return { breaking, message };
    if (side === 0) return breaking ? { breaking, message } : neverSent(message);
    // A wildcard may take the name, though not in this position.
    const isValid = !breaking && inclusion(...scope.roles(models.terms)).holds;
    if (!scope.isLenient || isValid) return { breaking, message };
    this.ignored.add(symbol);
    return passedOver(message, this.lost);
  }

  private compareWildcards(): void {
    const { models, scope } = this;
    let isChanged = false;
    let breaking = false;
    for (const [symbol, namespace] of models.undeclared) {
      const levels = both([0, 1] as const, (side) => [
        ...new Set(models.wildcardsFor(side, namespace).map(strictnessOf)),
      ]);
      const [sent, accepted] = scope.roles(levels);
      const readsAlike = sent.join() === accepted.join();
      if (readsAlike && isSameRange(...both(models.terms, (term) => countOf(term, [symbol])))) continue;
      isChanged = true;
      breaking ||= this.exceeds(symbol) || (!readsAlike && Math.max(...accepted) > Math.min(...sent));
      this.explained.add(symbol);
    }
    if (!isChanged) return;
    const texts = both(models.wildcards, (particles) =>
      listOf(
        particles.map((one) => `(${wildcardInWords(one.term)}, ${inWords(one)})`),
        'and',
      ),
    );
    const message =
      texts[0] === texts[1]
        ? 'the number of elements that the wildcard takes changed'
        : changed(
            'the wildcard',
            both(texts, (text) => text || undefined),
          );
    this.findings.push({ kind: 'wildcard', breaking, message, step: '/*', subject: models.wildcards.flat()[0] });
  }

  /** Finds what no count shows: order, and which elements go together. */
  private compareStructure(): void {
    const { scope, findings, models } = this;
    const isBroken = findings.some(({ breaking }) => breaking);
    const aside = isBroken ? this.explained : this.ignored;
    const [own, other] = scope.roles(models.terms);
    const [sent, accepted] = both([isBroken ? withoutAlternativesTo(own, other) : own, other], (term) =>
      without(term, aside),
    );
    const result = inclusion(sent, accepted);
    if (result.holds ? findings.length > 0 || inclusion(accepted, sent).holds : isBroken && result.holds === undefined)
      return;
    const parts = ['the order or grouping of the elements changed'];
    if (result.holds === undefined) parts.push(UNDECIDED);
    else if (result.holds === false && result.word)
      parts.push(rejectionReason(scope, wordInWords(result.word) + (aside.size > 0 ? ', other changes aside,' : '')));
    // Subtypes that inherit the change share their first child.
    const subject = this.types[0].source ? models.pairs[0]?.[0].particle : models.pairs[0]?.[0].symbol;
    findings.push({ kind: 'content', breaking: !result.holds, message: parts.join('; '), subject });
  }
}

/**
 * Reports how two content models differ, and gives what is left to compare.
 * @param lost What the new type no longer holds.
 */
export function compareContent(
  scope: Scope,
  types: Pair<ComplexType>,
  models: Models,
  lost: readonly string[],
): ElementPair[] {
  const comparison = new ContentComparison(scope, types, models, lost);
  comparison.run();
  return comparison.elements;
}
