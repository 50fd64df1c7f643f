import { element } from './dom.js';

let groups = 0;

/** A row of radio buttons, so the arrow keys work as everywhere. */
export class Switch<Value extends string> {
  readonly root: HTMLElement;
  private readonly inputs = new Map<Value, HTMLInputElement>();

  constructor(label: string, options: readonly (readonly [Value, string])[], onChange: (value: Value) => void) {
    const name = `switch-${++groups}`;
    const labels = options.map(([value, text]) => {
      const input = element('input', { type: 'radio', name });
      input.addEventListener('change', () => onChange(value));
      this.inputs.set(value, input);
      return element('label', {}, input, text);
    });
    this.root = element('div', { class: 'switch', role: 'radiogroup', 'aria-label': label }, ...labels);
  }

  select(chosen: Value): void {
    for (const [value, input] of this.inputs) input.checked = value === chosen;
  }

  enable(value: Value, isEnabled: boolean): void {
    this.inputs.get(value)?.toggleAttribute('disabled', !isEnabled);
  }
}
