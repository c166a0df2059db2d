import { el } from '../../editor/common/dom';
import type { Appearance, FaceplateContent, Frame } from '../protocol';
import type { Link, View } from './link';
import { Operating } from './operating';
import { Badge, concernOf, setText, type Tone } from './parts';
import { Readings } from './readings';
import type { Words } from './words';

/** A longer one is set smaller, on two lines: drives' names often differ only at the end. */
const LONG_TITLE_BYTES = 12;

export class Faceplate implements View<FaceplateContent> {
  readonly parts: HTMLElement[];
  private readonly badge: Badge;
  private readonly banner = el('div', { className: 'dp-banner', role: 'status' });
  private readonly footnote = el('div', 'dp-footnote');
  private readonly readings: Readings;
  private readonly operating?: Operating;

  constructor(
    link: Link,
    appearance: Appearance,
    private readonly words: Words,
  ) {
    this.badge = new Badge(words);
    this.badge.element.role = 'status';
    this.readings = new Readings(words);
    if (!appearance.readOnly) this.operating = new Operating(link, appearance, words);
    const { title } = appearance;
    this.parts = [
      el(
        'header',
        {},
        el('h3', { title, className: new Blob([title]).size > LONG_TITLE_BYTES ? 'dp-long' : '' }, title),
        this.badge.element,
      ),
      el(
        'div',
        'dp-body',
        el('div', 'dp-display', this.banner, this.readings.element),
        this.operating?.element,
      ),
      this.footnote,
      ...(this.operating ? [] : [el('div', 'dp-label', words.readOnly)]),
    ];
  }

  show({ content, samples = [], replies = [], whole = false }: Frame<FaceplateContent>): void {
    if (content) this.showContent(content);
    this.readings.plot(samples, whole);
    for (const reply of replies) this.operating?.hear(reply);
  }

  blank(why: 'connecting' | 'disconnected'): void {
    this.badge.show(why);
    if (why === 'connecting') this.announce('calm', '');
    else this.announce('unknown', this.words.explanations.disconnected);
    setText(this.footnote, '');
    this.readings.show();
    this.readings.plot([], true);
    this.operating?.show(undefined);
  }

  close(): void {
    this.operating?.close();
  }

  private showContent({ drive, controls, problem }: FaceplateContent): void {
    const { words } = this;
    const state = drive?.state ?? 'offline';
    const concern = drive && concernOf(drive, words);
    this.badge.show(controls?.jogging && state === 'running' ? 'jogging' : state);
    if (concern) this.announce(concern.tone, concern.text);
    else if (problem) this.announce('warning', words.misconfigured);
    else this.announce('calm', state === 'connecting' ? '' : words.noAlarm);
    setText(this.footnote, problem ?? drive?.reason ?? '');
    this.readings.show(drive, controls);
    this.operating?.show(problem ? undefined : controls);
  }

  private announce(tone: Tone, text: string): void {
    this.banner.dataset.tone = tone;
    setText(this.banner, text);
  }
}
