import { el, fill } from '../../editor/common/dom';
import type { Appearance, Controls, Order, Reply } from '../protocol';
import { JogButton } from './jog-button';
import type { Link } from './link';
import { pushButton, shape } from './parts';
import { SetpointEntry } from './setpoint-entry';
import type { Words } from './words';

const ANSWER_MS = { stop: 3000, other: 15_000 };
const NOTICE_MS = 15_000;
const QUESTION_MS = 10_000;
/** For these the panel's own sentence says less than the drive's. */
const WITH_DETAIL = ['TIMEOUT', 'REJECTED', 'INVALID', 'UNSUPPORTED', 'BUSY', 'CONFIG'];

/** A faceplate's buttons, and what is said in answer to them. */
export class Operating {
  readonly element: HTMLElement;
  private readonly notice = el('div', { className: 'dp-notice', role: 'alert' });
  private readonly question = el('div', { className: 'dp-question', role: 'alertdialog' });
  private readonly run: HTMLButtonElement;
  private readonly reset: HTMLButtonElement;
  private readonly directions: HTMLButtonElement[];

  private readonly jog: JogButton;
  private readonly entry: SetpointEntry;
  /** What the question lies over. */
  private readonly covered: HTMLElement;
  private readonly awaited = new Map<number, (reply?: Reply) => void>();
  private controls?: Controls;
  private jogSerial?: number;
  private noticeTimer?: ReturnType<typeof setTimeout>;
  private questionTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly link: Link,
    private readonly appearance: Appearance,
    private readonly words: Words,
  ) {
    const stop = pushButton('dp-stop', words.stop, () => void this.order({ action: 'stop' }));
    this.run = pushButton('dp-run', words.run, () => this.onRun());
    this.run.prepend(shape('running'));
    stop.prepend(shape('stopped'));
    this.reset = pushButton('dp-reset', words.reset, () => void this.order({ action: 'reset' }));
    this.directions = [false, true].map((reverse) =>
      pushButton(
        '',
        reverse ? words.reverse : words.forward,
        () => void this.order({ action: 'direction', reverse }),
      ),
    );
    const directionSwitch = el(
      'div',
      { className: 'dp-switch', role: 'group', ariaLabel: words.direction },
      ...this.directions,
    );
    this.jog = new JogButton(words.jog, {
      press: () => this.onJog(),
      repeat: () => void link.send({ action: 'jog-hold' }),
      release: () => void link.send({ action: 'jog-end' }),
    });
    this.entry = new SetpointEntry(words, (speed) => this.order({ action: 'speed', speed }));
    this.question.addEventListener('keydown', ({ key }) => key === 'Escape' && this.withdrawQuestion());
    this.covered = el(
      'div',
      'dp-lower',
      el('div', 'dp-row', directionSwitch, this.jog.element),
      this.entry.element,
    );
    // Messages come below the first row, so that Stop never moves from under a finger.
    this.element = el(
      'div',
      'dp-controls',
      el('div', 'dp-row', this.run, stop, this.reset),
      el('div', 'dp-lower', this.covered, this.question),
      this.notice,
    );
  }

  show(controls: Controls | undefined): void {
    if (controls?.reverse !== this.controls?.reverse) this.withdrawQuestion();
    this.controls = controls;
    if (!controls) this.jog.release();
    for (const button of [this.run, this.reset, this.jog.element]) button.disabled = !controls;
    this.directions.forEach((button, place) => {
      button.disabled = !controls || (place === 1 && !controls.canReverse);
      button.ariaPressed = String(controls?.reverse === (place === 1));
    });
    this.entry.show(controls);
  }

  hear(reply: Reply): void {
    const { serial = NaN, refusal } = reply;
    if (serial === this.jogSerial && refusal) {
      this.jog.release();
      this.sayRefusal(refusal);
    }
    this.awaited.get(serial)?.(reply);
  }

  close(): void {
    this.jog.close();
  }

  /** Resolves with the answer, or when none is to be expected. */
  private async order(order: Order): Promise<void> {
    const { words, link } = this;
    const isStop = order.action === 'stop';
    this.withdrawQuestion();
    this.say();
    const serial = link.send(order);
    if (isStop) this.jog.release();
    if (isStop && !link.live) this.say(words.stopUnsure);
    if (serial === undefined) return isStop ? undefined : this.say(words.notSent);
    const reply = await new Promise<Reply | undefined>((resolve) => {
      this.awaited.set(serial, resolve);
      setTimeout(() => resolve(undefined), isStop ? ANSWER_MS.stop : ANSWER_MS.other);
    });
    this.awaited.delete(serial);
    if (!reply) this.say(isStop ? words.stopUnsure : words.unanswered);
    else if (isStop && reply.refusal) this.say(words.stopUnsure, reply.refusal.detail);
    else if (reply.refusal && reply.refusal.reason !== 'SUPERSEDED') this.sayRefusal(reply.refusal);
  }

  private onRun(): void {
    const { words, controls, entry } = this;
    if (!controls) return;
    const order = { action: 'run', speed: entry.text, reverse: controls.reverse } as const;
    const start = (): void => void this.order(order).then(() => entry.text === order.speed && entry.revert());
    if (!this.appearance.confirmRun) return start();
    const speed = /\d$/.test(order.speed) ? `${order.speed} rpm` : order.speed;
    const text = words.question(this.appearance.title, speed, order.reverse ? words.reverse : words.forward);
    const cancel = pushButton('', words.cancel, () => this.withdrawQuestion());
    this.withdrawQuestion();
    this.question.ariaLabel = text;
    fill(this.question, el('p', {}, text), el('div', 'dp-row', pushButton('', words.confirm, start), cancel));
    this.questionTimer = setTimeout(() => this.withdrawQuestion(), QUESTION_MS);
    this.covered.inert = true;
    cancel.focus();
  }

  private onJog(): number | undefined {
    const { controls } = this;
    if (!controls) return undefined;
    this.withdrawQuestion();
    this.jogSerial = this.link.send({ action: 'jog', reverse: controls.reverse });
    this.say(this.jogSerial === undefined ? this.words.notSent : undefined);
    return this.jogSerial === undefined ? undefined : controls.jogRepeatMs;
  }

  private withdrawQuestion(): void {
    clearTimeout(this.questionTimer);
    // Not back to Run, where a key that is still down would ask again.
    if (this.question.contains(document.activeElement))
      this.element.querySelector<HTMLElement>('.dp-stop')?.focus();
    this.covered.inert = false;
    fill(this.question);
  }

  private sayRefusal({ reason, detail }: NonNullable<Reply['refusal']>): void {
    const { words, controls } = this;
    const aboutSpeed = controls && (reason === 'outOfRange' || reason === 'notASpeed');
    const range = aboutSpeed ? ` ${words.range(controls.minRpm, controls.maxRpm)}` : '';
    this.say(words.refusals[reason] + range, WITH_DETAIL.includes(reason) ? detail : undefined);
  }

  private say(text?: string, detail?: string): void {
    clearTimeout(this.noticeTimer);
    if (text === undefined) return fill(this.notice);
    fill(this.notice, shape('warning'), el('div', {}, text, detail && el('small', { lang: 'en' }, detail)));
    this.noticeTimer = setTimeout(() => this.say(), NOTICE_MS);
  }
}
