import { arrange, el, fill } from '../../editor/common/dom';
import type { AlarmRow, AlarmsContent, DriveReading, Frame, OverviewContent } from '../protocol';
import type { View } from './link';
import { alarmText, Badge, concernOf, loadText, setText, shape, speedText } from './parts';
import type { Words } from './words';

/** A title, and a body that gives way to a message when there is nothing true to show. */
abstract class ListView<Content extends { problem?: string }> implements View<Content> {
  readonly parts: HTMLElement[];
  protected readonly body = el('div');
  private readonly banner = el('div', { className: 'dp-banner', role: 'status' });
  private readonly badge: Badge;

  constructor(
    title: string,
    protected readonly words: Words,
  ) {
    this.badge = new Badge(words);
    this.parts = [el('header', {}, el('h3', {}, title), this.badge.element), this.banner, this.body];
  }

  show({ content }: Frame<Content>): void {
    if (!content) return;
    this.badge.element.hidden = true;
    this.announce('warning', content.problem && `${this.words.misconfigured} ${content.problem}`);
    if (content.problem) fill(this.body);
    else this.draw(content);
  }

  blank(why: 'connecting' | 'disconnected'): void {
    this.badge.element.hidden = false;
    this.badge.show(why);
    this.announce('unknown', why === 'disconnected' ? this.words.explanations.disconnected : undefined);
    fill(this.body);
  }

  protected abstract draw(content: Content): void;

  private announce(tone: string, text = ''): void {
    this.banner.dataset.tone = tone;
    this.banner.hidden = !text;
    setText(this.banner, text);
  }
}

class OverviewRow {
  readonly element: HTMLElement;
  private readonly badge: Badge;
  private readonly name = el('span', 'dp-name');
  private readonly speed = el('span', 'dp-speed');
  private readonly load = el('span', 'dp-load');
  private readonly concern = el('span', 'dp-concern');

  constructor(private readonly words: Words) {
    this.badge = new Badge(words);
    const figures = el('span', 'dp-numbers', el('span', {}, this.speed, el('small', {}, ' rpm')), this.load);
    this.element = el(
      'li',
      'dp-drive',
      el('span', 'dp-summary', this.name, figures),
      this.badge.element,
      this.concern,
    );
  }

  show(drive: DriveReading): void {
    const concern = concernOf(drive, this.words);
    setText(this.name, drive.name);
    this.badge.show(drive.state);
    setText(this.speed, speedText(drive.speed));
    setText(this.load, loadText(drive));
    setText(this.concern, concern?.text ?? '');
    this.element.dataset.edge = concern?.tone ?? 'calm';
  }
}

export class Overview extends ListView<OverviewContent> {
  private rows = new Map<string, OverviewRow>();
  private readonly list = el('ul');

  protected draw({ drives }: OverviewContent): void {
    this.rows = new Map(drives.map(({ id }) => [id, this.rows.get(id) ?? new OverviewRow(this.words)]));
    for (const drive of drives) this.rows.get(drive.id)?.show(drive);
    arrange(
      this.list,
      [...this.rows.values()].map(({ element }) => element),
    );
    arrange(this.body, [drives.length > 0 ? this.list : el('p', 'dp-empty', this.words.noDrives)]);
  }
}

export class AlarmList extends ListView<AlarmsContent> {
  private readonly active = el('ul', { className: 'dp-active', ariaLive: 'polite' });
  private readonly history = el('ul', {
    className: 'dp-history',
    tabIndex: 0,
    ariaLabel: this.words.history,
  });
  private readonly heading = el('h4', 'dp-label', this.words.history);

  protected draw({ rows }: AlarmsContent): void {
    const list = (parent: HTMLElement, chosen: AlarmRow[], none: string): void =>
      fill(parent, ...chosen.map((row) => this.row(row)), chosen.length === 0 && el('li', 'dp-empty', none));
    list(
      this.active,
      rows.filter(({ clearedAt }) => clearedAt === undefined),
      this.words.noActiveAlarm,
    );
    list(
      this.history,
      rows.filter(({ clearedAt }) => clearedAt !== undefined),
      this.words.noHistory,
    );
    arrange(this.body, [this.active, this.heading, this.history]);
  }

  private row({ drive, alarm, raisedAt, clearedAt, unknown }: AlarmRow): HTMLElement {
    const { words } = this;
    const tone = alarm?.severity ?? 'unknown';
    const kind = el(
      'span',
      'dp-state',
      { fault: words.states.fault, warning: words.warning, unknown: words.states.offline }[tone],
    );
    kind.prepend(shape(tone));
    kind.dataset.tone = clearedAt === undefined ? tone : 'calm';
    const ending =
      clearedAt === undefined ? unknown && words.unknown : words.cleared(this.time(clearedAt, raisedAt));
    const times = [this.time(raisedAt), ending].filter(Boolean).join(' · ');
    const text = alarm ? alarmText(alarm) : words.linkLost;
    return el(
      'li',
      'dp-alarm',
      el('span', 'dp-name', drive),
      kind,
      el('span', 'dp-concern', text),
      el('span', 'dp-label', times),
    );
  }

  /** The date is left out where it is that of `since`. */
  private time(time: number, since?: number): string {
    const date = new Date(time);
    const sameDay = since !== undefined && new Date(since).toDateString() === date.toDateString();
    const day = sameDay ? {} : ({ month: 'short', day: 'numeric' } as const);
    const clock = { hour: '2-digit', minute: '2-digit', second: '2-digit', hourCycle: 'h23' } as const;
    return date.toLocaleString(this.words.locale, { ...day, ...clock });
  }
}
