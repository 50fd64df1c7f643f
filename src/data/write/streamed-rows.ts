import { within } from '../../schema/values/primitive.js';
import { isAsyncIterable } from '../../support/late-values.js';
import type { Fields } from '../../support/objects.js';
import { reporting } from '../mismatch.js';
import { fieldOf, requireArray } from '../object/entries.js';
import type { ElementProperty } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import type { Gaps, TextSink } from './gaps.js';
import type { Output } from './output.js';

/** The writer of one object's children, which goes on checking them against the content model. */
export interface ChildWriter {
  /** Writes one whole element. */
  writeChild(property: ElementProperty, value: unknown, index: number | undefined): void;
  finish(): void;
}

/** Whether a gap may be left for this value of a repeated element. An encoded array starts with its length. */
export function mayStream(output: Output, held: unknown): held is AsyncIterable<unknown> {
  return output.parts?.streams === 'all' && isAsyncIterable(held) && !output.encoder && !output.checks.identity;
}

export function leaveGap(output: Output, ...place: Parameters<StreamedRoot['leaveGap']>): void {
  if (output.parts) output.streamed ??= new StreamedRoot(output, output.parts.gaps);
  output.streamed?.leaveGap(...place);
}

/** A root element with gaps in it. Its start tag is sent before it is known which prefixes the rows will use. */
export class StreamedRoot {
  private name = '';
  /** Set once the start tag has gone. */
  private declared: ReadonlySet<string> | undefined;

  constructor(
    private readonly output: Output,
    private readonly gaps: Gaps,
  ) {}

  /** The whole element, from the start of its tag and all that follows its namespace declarations. */
  assemble(name: string, open: string, rest: string): string {
    const { output, gaps } = this;
    this.name = name;
    const declarations = gaps.mark(() => {
      this.declared = new Set(output.declarations);
      return [...this.declared].join('');
    });
    const lastChecks = gaps.mark(() => {
      reporting(() => output.checks.finish(), name);
      return '';
    });
    return open + declarations + rest + lastChecks;
  }

  /** Leaves a gap for an object's children, from `property` on. Those after it are thus read when the rows have ended. */
  leaveGap(
    writer: ChildWriter,
    { plan, object }: { plan: ComplexPlan; object: Fields },
    property: ElementProperty,
    rows: AsyncIterable<unknown>,
  ): void {
    const { output } = this;
    const { depth, currentDefault } = output;
    const later = plan.layout.elements.filter(({ index }) => index > property.index);
    const resume = (write: () => void): string =>
      reporting(() => {
        output.depth = depth;
        output.currentDefault = currentDefault;
        try {
          write();
        } catch (error) {
          throw depth > 1 ? within(error, '…') : error;
        }
        return this.withDeclarations(output.takeText());
      }, this.name);

    const fill = async (sink: TextSink): Promise<void> => {
      output.takeText();
      for (const each of [property, ...later]) {
        const held = each === property ? rows : fieldOf(object, plan, each.key);
        if (held === undefined) continue;
        if (each.many && !isAsyncIterable(held)) resume(() => requireArray(held, each.key));
        const items = !each.many ? [held] : isAsyncIterable(held) ? sink.open(held) : (held as unknown[]);
        let index = 0;
        for await (const item of items) {
          const waiting = sink.write(resume(() => writer.writeChild(each, item, each.many ? index++ : undefined)));
          if (waiting) await waiting;
        }
      }
      if (output.validate) resume(() => writer.finish());
    };
    const laterRows = later.map(({ key }): unknown => Object.getOwnPropertyDescriptor(object, key)?.value);
    output.text += this.gaps.mark({ sources: [rows, ...laterRows.filter(isAsyncIterable)], fill });
  }

  /** One element, which declares the prefixes that came too late for the root. */
  private withDeclarations(xml: string): string {
    const { declared, output } = this;
    const { declarations } = output;
    if (!declared || declarations.length === declared.size) return xml;
    const late = declarations.filter((declaration) => !declared.has(declaration)).join('');
    return xml.replace(/^<[^\s/>]+/, (open) => open + late);
  }
}
