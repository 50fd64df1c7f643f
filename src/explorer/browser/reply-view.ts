import type { DecodedReply, Format, Problem } from '../protocol.js';
import { button, type Child, element, fill } from './dom.js';
import { codeBlock } from './highlight.js';
import { indentJson, indentXml } from './indent.js';
import type { Reply } from './server.js';
import { Switch } from './switch.js';

type View = Format | 'raw';

const LABELS: Readonly<Record<View, string>> = { json: 'JSON', xml: 'XML', raw: 'Raw' };
const MOST_SHOWN = 500_000;

function sizeOf(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

function timeOf(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.max(1, Math.round(milliseconds))} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

/** What is wrong, with its path as a button where `goTo` leads to that in the editor. */
export function problemBox(
  title: string,
  { message, reason = message, path, line }: Problem,
  goTo?: () => void,
): HTMLElement {
  const place = path || (goTo && (line === undefined ? 'Go there' : `line ${line}`));
  const link = place && (goTo ? button(place, 'path', goTo) : element('code', {}, place));
  return element(
    'div',
    { class: 'problem' },
    element('strong', {}, title),
    link,
    element('p', {}, place ? reason : message),
  );
}

/** The forms in which a reply can be shown. Each is made when it is asked for. */
function viewsOf({ status, statusText, headers, bytes }: Reply, { json }: DecodedReply): Map<View, () => string> {
  const whole = new TextDecoder().decode(bytes);
  const text = whole.length > MOST_SHOWN ? `${whole.slice(0, MOST_SHOWN)}\n… (the rest is not shown)` : whole;
  const [mediaType = ''] = (headers.get('content-type') ?? '').split(';');
  const views = new Map<View, () => string>();
  if (json !== undefined || mediaType.endsWith('json')) views.set('json', () => indentJson(json ?? text));
  if (mediaType.endsWith('xml')) views.set('xml', () => indentXml(text));
  const head = [`${status} ${statusText}`, ...Array.from(headers, ([name, value]) => `${name}: ${value}`)];
  return views.set('raw', () => `${head.join('\n')}\n\n${text}`.trimEnd());
}

export class ReplyView {
  readonly root: HTMLElement;
  private readonly status = element('p', { class: 'status', role: 'status' });
  private readonly tools = element('div');
  private readonly content = element('div');

  constructor() {
    const head = element('div', { class: 'head' }, element('h3', {}, 'Reply'), this.status, this.tools);
    this.root = element('section', { class: 'card reply' }, head, this.content);
    this.say('Nothing has been sent yet.');
  }

  say(status: string, content?: Child): void {
    fill(this.status, status);
    fill(this.tools);
    fill(this.content, content);
  }

  /** @param fault Shown above the reply. */
  show(reply: Reply, decoded: DecodedReply, preferred: Format, fault: Child): void {
    const { status, statusText, milliseconds, bytes } = reply;
    const outcome = status < 300 && !decoded.fault ? 'good' : 'bad';
    fill(
      this.status,
      element('b', { class: outcome }, `${status} ${statusText}`.trim()),
      ` ${timeOf(milliseconds)} · ${bytes.byteLength === 0 ? 'no content' : sizeOf(bytes.byteLength)}`,
    );
    const views = viewsOf(reply, decoded);
    const body = element('div');
    const display = (view: View): void =>
      fill(body, codeBlock('Reply', views.get(view)?.() ?? '', view === 'raw' ? 'text' : view));
    const options = [...views.keys()].map((view) => [view, LABELS[view]] as const);
    const choice = new Switch('Form of the reply', options, display);
    const first = views.has(preferred) ? preferred : (options[0]?.[0] ?? 'raw');
    choice.select(first);
    display(first);
    fill(this.tools, options.length > 1 && choice.root);
    fill(this.content, fault, body);
    // Scrolls only until the reply's top shows, so that the editor stays in view.
    (fault instanceof Element ? fault : this.status).scrollIntoView({ block: 'nearest' });
  }
}
