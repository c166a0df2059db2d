import { el } from '../../editor/common/dom';
import { TREND, type Controls, type DriveReading, type Sample } from '../protocol';
import { loadText, NO_VALUE, setText, speedText, svg } from './parts';
import type { Words } from './words';

const HEIGHT = 100;

function pathOf(samples: readonly Sample[], series: 0 | 1, y: (rpm: number) => number): string {
  const start = TREND.length - samples.length;
  const points = samples.map((sample, place) =>
    sample ? `${samples[place - 1] ? 'L' : 'M'}${start + place} ${y(sample[series]).toFixed(1)}` : '',
  );
  return points.join('');
}

/** Speed against setpoint and load: as numbers, as a bar, and over the last minute. */
export class Readings {
  readonly element: HTMLElement;
  private readonly speed = el('span', 'dp-speed');
  private readonly setpoint = el('span', 'dp-target');
  private readonly load = el('span', 'dp-load');
  private readonly fill = el('div', 'dp-fill');
  private readonly mark = el('div', 'dp-mark');
  private readonly lines = ['dp-actual', 'dp-wanted', 'dp-zero'].map((name) => svg('path', { class: name }));
  private samples: Sample[] = [];
  private fullRpm = 1;

  constructor(words: Words) {
    const figure = (label: string, ...value: (HTMLElement | string)[]): HTMLElement =>
      el('div', {}, el('div', 'dp-label', label), el('div', 'dp-value', ...value));
    const box = { viewBox: `0 -4 ${TREND.length - 1} ${HEIGHT + 8}`, preserveAspectRatio: 'none' };
    this.element = el(
      'div',
      'dp-readings',
      el(
        'div',
        'dp-figures',
        figure(words.speed, this.speed, el('small', {}, ' rpm')),
        figure(words.setpoint, this.setpoint),
        figure(words.load, this.load),
      ),
      el('div', { className: 'dp-bar', ariaHidden: 'true' }, this.fill, this.mark),
      el(
        'div',
        'dp-trend',
        svg('svg', { ...box, 'aria-hidden': 'true' }, ...this.lines),
        el('span', 'dp-label', words.trend),
      ),
    );
  }

  show(drive?: DriveReading, controls?: Controls): void {
    const waiting = controls && Math.round(controls.reverse ? -controls.setpoint : controls.setpoint);
    const target = drive?.state === 'running' ? drive.target : waiting;
    if (controls) this.fullRpm = Math.max(controls.fullRpm, 1);
    const share = (rpm = 0): string => `${Math.min(Math.abs(rpm) / this.fullRpm, 1) * 100}%`;
    setText(this.speed, speedText(drive?.speed));
    setText(this.setpoint, speedText(target));
    setText(this.load, drive ? loadText(drive) : NO_VALUE);
    this.fill.style.width = share(drive?.speed);
    this.mark.style.left = share(target);
    this.mark.hidden = target === undefined;
  }

  plot(added: readonly Sample[], anew: boolean): void {
    if (added.length === 0 && !anew) return;
    const samples = (this.samples = [...(anew ? [] : this.samples), ...added].slice(-TREND.length));
    const values = samples.flatMap((sample) => sample ?? []);
    const top = Math.max(this.fullRpm, ...values.map(Math.abs));
    const bottom = values.some((rpm) => rpm < 0) ? -top : 0;
    const y = (rpm: number): number => ((top - rpm) / (top - bottom)) * HEIGHT;
    const paths = [pathOf(samples, 0, y), pathOf(samples, 1, y), `M0 ${y(0)}H${TREND.length - 1}`];
    this.lines.forEach((line, place) => line.setAttribute('d', paths[place] ?? ''));
  }
}
