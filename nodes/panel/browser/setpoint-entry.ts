import { el } from '../../editor/common/dom';
import type { Controls } from '../protocol';
import { pushButton, setText } from './parts';
import type { Words } from './words';

/** A value that was typed and left must not wait for the next operator's Run. */
const DRAFT_MS = 20_000;

/** The setpoint field and the slider. A value counts on Enter, on Apply, or when the slider is let go. */
export class SetpointEntry {
  readonly element: HTMLElement;
  private readonly field: HTMLInputElement;
  private readonly slider: HTMLInputElement;
  private readonly apply: HTMLButtonElement;
  private readonly ends = [el('span'), el('span')] as const;
  private controls?: Controls;
  /** Set while the inputs show the operator's value and not the server's. */
  private draft?: { timer: ReturnType<typeof setTimeout> };

  /** `submit` resolves once the server has answered. */
  constructor(words: Words, submit: (speed: string) => Promise<unknown>) {
    const field = (this.field = el('input', {
      type: 'text',
      inputMode: 'decimal',
      enterKeyHint: 'done',
      autocomplete: 'off',
      maxLength: 16,
      ariaLabel: `${words.setpoint} (rpm)`,
    }));
    const slider = (this.slider = el('input', { type: 'range', ariaLabel: words.slider }));
    const commit = (): void => {
      const draft = this.edit();
      void submit(field.value).then(() => this.draft === draft && this.revert());
    };
    this.apply = pushButton('dp-apply', words.apply, commit);
    field.onfocus = () => field.select();
    field.oninput = () => this.edit();
    field.onkeydown = ({ key, isComposing }) => {
      if (key === 'Enter' && !isComposing) commit();
      else if (key === 'Escape') this.revert();
    };
    slider.oninput = () => {
      this.edit();
      field.value = slider.value;
    };
    slider.onchange = () => this.draft && commit();
    // A finger that lands on the slider and scrolls the page has chosen no speed.
    slider.onpointercancel = () => this.revert();
    this.element = el(
      'div',
      'dp-entry',
      el(
        'div',
        'dp-row',
        el('label', 'dp-field', el('span', 'dp-label', words.setpoint), field, el('small', {}, 'rpm')),
        this.apply,
      ),
      el('div', 'dp-slider', this.ends[0], slider, this.ends[1]),
    );
  }

  /** What the operator sees. */
  get text(): string {
    return this.field.value;
  }

  show(controls: Controls | undefined): void {
    const { field, slider, apply, ends } = this;
    this.controls = controls;
    field.disabled = slider.disabled = apply.disabled = !controls;
    this.element.classList.toggle('dp-unavailable', !controls);
    const [min, max] = controls ? [String(controls.minRpm), String(controls.maxRpm)] : ['', ''];
    setText(ends[0], min);
    setText(ends[1], max);
    if (slider.min !== min || slider.max !== max) Object.assign(slider, { min, max });
    if (!controls) this.endDraft();
    if (this.draft) return;
    const value = controls ? String(controls.setpoint) : '';
    if (field.value !== value) field.value = value;
    slider.value = value || '0';
  }

  revert(): void {
    this.endDraft();
    this.show(this.controls);
  }

  private edit(): object {
    this.endDraft();
    this.element.classList.add('dp-draft');
    return (this.draft = { timer: setTimeout(() => this.revert(), DRAFT_MS) });
  }

  private endDraft(): void {
    clearTimeout(this.draft?.timer);
    this.draft = undefined;
    this.element.classList.remove('dp-draft');
  }
}
