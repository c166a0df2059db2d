import { DriveError, ignore } from '../core/errors';
import type { Value } from '../dictionary/data-types';
import { labelOf, meansRun, type Parameter } from '../dictionary/parameter';
import type { ProcessValues } from '../dictionary/process-layout';
import type { ProcessData } from '../model/device';
import type { Job } from './command-lane';
import { twoOwners, type Run, type RunKeeper } from './run-keeper';

export interface RawValue {
  parameter: Parameter;
  value: Value;
}

type Send = (signal: AbortSignal) => Promise<void>;

const NEVER_ABORTED = new AbortController().signal;

const isRunWord = ({ parameter }: RawValue): boolean => parameter.runBits !== undefined;

/** Process data with no run word in it. Of those that wait, the newest values win. */
class SetpointJob implements Job {
  constructor(
    private readonly processData: ProcessData,
    private readonly values: ProcessValues,
  ) {}

  run(signal: AbortSignal): Promise<void> {
    return this.processData.write(this.values, signal);
  }

  absorb(later: Job): boolean {
    if (later instanceof SetpointJob) Object.assign(this.values, later.values);
    return later instanceof SetpointJob;
  }
}

/** Holds run words that users write through pdo-out and sdo to the motion rules. */
export class RawWrites {
  private setpointWritten = false;
  /** Run words that do not mean run, and are not yet out. */
  private wordsUnderWay = 0;

  /** `keeper` is missing for a device that is not a drive. */
  constructor(
    private readonly keeper: RunKeeper | undefined,
    private readonly hasDriveControl: () => boolean,
  ) {
    keeper?.monitor.changed.on((what) => {
      if (what === 'link') this.setpointWritten = false;
    });
  }

  /** Throws if these values may not be written now. Nothing is sent. */
  check(written: readonly RawValue[]): void {
    const run = this.keeper?.run;
    for (const { parameter, value } of written) {
      if (parameter.guardsLink && run) {
        throw new DriveError(
          'BUSY',
          `${labelOf(parameter)} decides what happens on a lost link; stop the drive before changing it`,
        );
      }
      if (parameter.resetsAlarm && Number(value) && run && !written.some(isRunWord)) {
        // The drive may have tripped since its last report, and would restart on the run command it holds.
        throw new DriveError('BUSY', `${labelOf(parameter)} is refused during a run; stop the drive first`);
      }
      if (!parameter.runBits || !this.keeper) continue;
      const stopsOwnRun = run?.kind === 'raw' && !meansRun(parameter, Number(value));
      if (!stopsOwnRun && (this.hasDriveControl() || (run && run.kind !== 'raw'))) throw twoOwners();
    }
  }

  async writeParameter(written: RawValue, owner: string, send: Send): Promise<void> {
    if (written.parameter.resetsAlarm) await this.keeper?.finishWithdrawal();
    return this.write([written], owner, send, () => send(NEVER_ABORTED));
  }

  writeProcessData(
    processData: ProcessData,
    values: ProcessValues,
    written: readonly RawValue[],
    owner: string,
  ): Promise<void> {
    const send: Send = (signal) => processData.write(values, signal);
    const sendSetpoints = (): Promise<void> =>
      this.keeper?.lane.submit(new SetpointJob(processData, values)) ?? send(NEVER_ABORTED);
    return this.write(written, owner, send, sendSetpoints);
  }

  private async write(
    written: readonly RawValue[],
    owner: string,
    send: Send,
    sendPlain: () => Promise<void>,
  ): Promise<void> {
    this.check(written);
    const { keeper } = this;
    const runWords = written.filter(isRunWord);
    const hasSetpoint = written.some(({ parameter }) => parameter.role === 'command' && !parameter.runBits);
    if (!keeper || runWords.length === 0) await sendPlain();
    else if (runWords.some(({ parameter, value }) => meansRun(parameter, Number(value)))) {
      const run = keeper.accept('raw', owner);
      await keeper.lane.submit({ run: (signal) => this.run(keeper, run, signal, send, hasSetpoint) });
    } else await this.writeWithoutRun(keeper, owner, send);
    this.setpointWritten ||= hasSetpoint;
  }

  /** The word that stops a motor overtakes. The others keep their order, as a start sequence needs. */
  private async writeWithoutRun(keeper: RunKeeper, owner: string, send: Send): Promise<void> {
    const overtakes = keeper.run !== undefined || (this.wordsUnderWay === 0 && !keeper.idle);
    this.wordsUnderWay++;
    try {
      if (!overtakes) return await keeper.lane.submit({ run: send });
      const sent = keeper.stopRaw(() => send(NEVER_ABORTED), owner);
      keeper.lane.submit({ run: () => sent }).catch(ignore);
      await sent;
    } finally {
      this.wordsUnderWay--;
    }
  }

  private run(
    keeper: RunKeeper,
    run: Run,
    signal: AbortSignal,
    send: Send,
    hasSetpoint: boolean,
  ): Promise<void> {
    if (run.phase !== 'accepted') return send(signal);
    const prepare = async (): Promise<void> => {
      // The drive may still hold a target from an earlier run.
      if (!hasSetpoint && !this.setpointWritten) await keeper.motion.setDemand({ speedRpm: 0 }, signal);
    };
    return keeper.start(run, signal, { prepare, send: () => send(signal) }, false);
  }
}
