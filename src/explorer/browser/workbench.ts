import type { BindingChoice, Format, PreparedRequest, Problem } from '../protocol.js';
import { button, element, fill, messageOf } from './dom.js';
import { Editor } from './editor.js';
import { problemBox, ReplyView } from './reply-view.js';
import { decode, prepare, send } from './server.js';
import { Snippets } from './snippets.js';
import { Switch } from './switch.js';

/** Milliseconds without typing, after which the snippets follow. */
const PAUSE = 400;
const FORMATS = [
  ['json', 'JSON'],
  ['xml', 'XML'],
] as const;

/** One operation's editor, with the reply and the snippets. */
export class Workbench {
  readonly root: HTMLElement;
  private readonly editor = new Editor(() => this.edited());
  private readonly problem = element('div', { role: 'alert' });
  private readonly reply = new ReplyView();
  private readonly snippets = new Snippets(async () => this.refreshed === this.version || this.refresh());
  private readonly formats = new Switch('Format', FORMATS, (format) => this.change(() => this.turnTo({ format })));
  private readonly bindings: Switch<string>;
  private readonly cancelButton = button('Cancel', 'plain', () => this.call?.abort());
  private readonly sendButton = button('Send', 'primary', () => void this.send());
  private binding: BindingChoice;
  private format: Format = 'json';
  /** The JSON that the editor's XML was made from. It comes back as it was typed, unless the XML is edited. */
  private source: string | undefined;
  private changes: Promise<void> = Promise.resolve();
  /** Counts the editor's texts, so that an answer about an earlier one is dropped. */
  private version = 0;
  private refreshed: number | undefined;
  /** Counts the conversions, so that one which was overtaken does not undo what happened after it. */
  private asked = 0;
  private answered = 0;
  private timer: number | undefined;
  private call: AbortController | undefined;

  constructor(
    private readonly operation: string,
    example: string,
    choices: readonly [BindingChoice, ...BindingChoice[]],
  ) {
    [this.binding] = choices;
    this.bindings = new Switch(
      'Binding',
      choices.map(({ kind, label }) => [kind, label]),
      (kind) => this.change(() => this.turnTo({ binding: choices.find((choice) => choice.kind === kind) })),
    );
    const reset = button('Reset', 'plain', () => this.change(() => this.turnTo({}, example)));
    const head = element(
      'div',
      { class: 'head' },
      element('h3', {}, 'Request'),
      choices.length > 1 ? this.bindings.root : element('span', { class: 'status' }, this.binding.label),
      this.formats.root,
    );
    const hint = element('span', { class: 'hint' }, /Mac/.test(navigator.userAgent) ? '⌘ Enter' : 'Ctrl+Enter');
    const foot = element('div', { class: 'foot' }, this.sendButton, this.cancelButton, hint, reset);
    const request = element('section', { class: 'card request' }, head, this.editor.root, foot, this.problem);
    this.root = element('div', { class: 'workbench' }, request, this.reply.root, this.snippets.root);
    this.cancelButton.hidden = true;
    this.editor.show(example, 'json');
    this.change(() => this.refresh());
  }

  async send(): Promise<void> {
    if (this.call) return;
    const call = new AbortController();
    this.setCall(call);
    this.reply.say('Sending…');
    try {
      await this.changes;
      const { binding, format, version } = this;
      const request = await this.refresh();
      if (!request.call) {
        this.reply.say('Not sent: fix the request first.');
        this.problem.scrollIntoView({ block: 'nearest' });
        this.editor.scrollToMark();
        return;
      }
      const reply = await send(request.call, binding, call.signal);
      const decoded = await decode(this.operation, binding.kind, reply);
      const { fault } = decoded;
      if (fault) fill(this.problem);
      this.reply.show(reply, decoded, format, fault && this.pointOut(`${fault.code} fault`, fault, version));
      this.editor.scrollToMark();
    } catch (error) {
      if (call.signal.aborted) this.reply.say('Cancelled. The service may still carry it out.');
      else this.reply.say('No reply.', problemBox('Failed', { message: messageOf(error) }));
    } finally {
      this.setCall(undefined);
    }
  }

  private setCall(call: AbortController | undefined): void {
    this.call = call;
    if (!call && document.activeElement === this.cancelButton) this.sendButton.focus();
    this.cancelButton.hidden = !call;
    this.sendButton.setAttribute('aria-disabled', String(call !== undefined));
  }

  private edited(): void {
    this.version++;
    this.source = undefined;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.refresh(), PAUSE);
  }

  private pointOut(title: string, problem: Problem, version = this.version): HTMLElement {
    const goTo = (): void => {
      if (this.editor.pointAt(problem)) this.editor.selectMark();
    };
    return problemBox(title, problem, version === this.version && this.editor.pointAt(problem) ? goTo : undefined);
  }

  private prepare(binding: BindingChoice, format: Format, text: string): Promise<PreparedRequest> {
    return prepare(this.operation, binding.kind, format, text).catch((error: unknown) => ({
      problem: { message: messageOf(error) },
    }));
  }

  /** Converts the editor's text, and shows its snippets and what is wrong with it. */
  private async refresh(): Promise<PreparedRequest> {
    clearTimeout(this.timer);
    const { version } = this;
    const turn = ++this.asked;
    const request = await this.prepare(this.binding, this.format, this.editor.text);
    if (version !== this.version || turn < this.answered) return request;
    this.answered = turn;
    const { problem, call } = request;
    this.refreshed = version;
    this.snippets.show(request);
    if (!problem) this.editor.pointAt(undefined);
    fill(this.problem, problem && this.pointOut(call ? 'Not valid' : 'Cannot be sent', problem));
    return request;
  }

  /** Changes of format run one at a time, as each starts from the text that the last one left. */
  private change(work: () => Promise<unknown>): void {
    const turn = this.changes.then(work).then(() => {
      if (turn !== this.changes) return;
      this.formats.select(this.format);
      this.formats.enable('xml', this.binding.takesXml);
      this.bindings.select(this.binding.kind);
    });
    this.changes = turn;
  }

  /** Shows the request for another binding or in another format. Text that cannot be converted stays, and so does its form. */
  private async turnTo(
    wanted: { binding?: BindingChoice | undefined; format?: Format },
    given?: string,
  ): Promise<void> {
    const { binding = this.binding } = wanted;
    const format = binding.takesXml ? (wanted.format ?? this.format) : 'json';
    const { version } = this;
    const known = given ?? (this.format === 'json' ? this.editor.text : this.source);
    const read = known === undefined ? await this.prepare(this.binding, 'xml', this.editor.text) : { json: known };
    const written = format === 'xml' && read.json !== undefined ? await this.prepare(binding, 'json', read.json) : read;
    if (version !== this.version) return;
    const { [format]: text, problem }: PreparedRequest = written;
    if (text === undefined) {
      clearTimeout(this.timer);
      fill(this.problem, problem && this.pointOut('Cannot be converted', problem));
      return;
    }
    [this.binding, this.format, this.source] = [binding, format, read.json];
    this.version++;
    this.editor.show(text, format);
    await this.refresh();
  }
}
