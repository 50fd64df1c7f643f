import type { DeclaredFault, DeclaredHeader, Message, MimeContent, Operation } from '../contract/model.js';
import { defineSequence } from '../schema/built-in-types.js';
import type { SchemaType } from '../schema/model.js';
import { formatName } from '../xml/names.js';
import { passedOver } from './additions.js';
import { both, changed, match, type Pair, type Place } from './change.js';
import type { Graph, Scope } from './graph.js';
import { compareTypes, followElements } from './schema/elements.js';

type Direction = NonNullable<Place['direction']>;
type Part = DeclaredHeader | DeclaredFault;

/** The Body's content, which is all that the style decides. */
function bodyOf({ element, spread }: Message): SchemaType {
  return spread ? element.type : defineSequence('', 'Body', [{ min: 1, max: 1, term: element }]);
}

function open(graph: Graph, place: Place, sides: Pair<{ readonly encoded: boolean }>): Scope {
  const scope = graph.start(place, {
    isRequest: place.direction === 'request',
    encoded: sides.every((side) => side.encoded),
  });
  const uses = both(sides, ({ encoded }) => (encoded ? 'encoded' : 'literal'));
  if (uses[0] !== uses[1])
    scope.report({ kind: 'use', breaking: true, message: changed('the use', uses), subject: 'use' });
  return scope;
}

/** Headers and fault details are told apart by their elements: the names of parts do not travel. */
function compareParts(graph: Graph, place: Place, kind: 'header' | 'fault', parts: Pair<readonly Part[]>): void {
  const distinct = both(parts, (list) => [...new Map(list.map((part) => [formatName(part.element), part])).values()]);
  const { pairs, removed, added } = match(
    distinct,
    ({ element }) => formatName(element),
    ({ element }) => element.name,
  );
  for (const pair of pairs) {
    const elements = both(pair, ({ element }) => element);
    followElements(open(graph, place, pair), `/${elements[0].name}`, elements);
  }
  const lost = removed.map(({ element }) => element.name);
  for (const part of [...removed, ...added]) {
    const isAdded = added.includes(part);
    // A receiver passes over a header that it does not know, but counts on one that is declared.
    const breaking = isAdded !== (place.direction === 'response');
    const message = `the ${kind} was ${isAdded ? 'added' : 'removed'}`;
    const isPassedOver = kind === 'fault' && isAdded && !graph.options.strict;
    const verdict = isPassedOver ? passedOver(message, lost) : { breaking, message };
    graph.start(place).report({ kind, ...verdict, step: `/${part.element.name}`, subject: formatName(part.element) });
  }
}

/** What the attachments hold is compared with the other parts. This is about how they travel. */
function compareAttachments(scope: Scope, messages: Pair<Message>): void {
  const contents = both(messages, ({ mime }) => mime?.contents ?? []);
  const { pairs, removed, added } = match(contents, ({ element }) => element.name);
  const report = ({ element }: MimeContent, { breaking }: { breaking: boolean }, message: string): void =>
    scope.report({ kind: 'attachment', breaking, message, step: `/${element.name}`, subject: element.name });
  for (const content of removed) report(content, { breaking: true }, 'the part is no longer an attachment');
  for (const content of added) report(content, { breaking: true }, 'the part is now an attachment');
  for (const pair of pairs) {
    const types = both(pair, ({ contentType }) => contentType?.toLowerCase());
    const breaking = scope.roles(types)[1] !== undefined;
    if (types[0] !== types[1]) report(pair[0], { breaking }, changed('the content type', types));
  }
}

export function compareMessage(graph: Graph, at: Place, direction: Direction, messages: Pair<Message>): void {
  const place = { ...at, direction };
  const scope = open(graph, place, messages);
  compareTypes(scope, both(messages, bodyOf));
  compareAttachments(scope, messages);
  compareParts(
    graph,
    { ...place, path: 'Header' },
    'header',
    both(messages, ({ headers }) => headers),
  );
}

export function compareMessages(graph: Graph, place: Place, [before, after]: Pair<Operation>): void {
  compareMessage(graph, place, 'request', [before.input, after.input]);
  if (before.output && after.output) compareMessage(graph, place, 'response', [before.output, after.output]);
  else if (before.output ?? after.output) {
    const message = `the operation is ${after.output ? 'no longer' : 'now'} one-way`;
    graph.start(place).report({ kind: 'operation', breaking: true, message, subject: place.operation });
  }
  compareParts(graph, { ...place, direction: 'fault' }, 'fault', [before.faults, after.faults]);
}
