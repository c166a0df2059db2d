import { DriveError, ignore, toDriveError } from '../core/errors';
import { differencesOf, divide, findDifferences, type Difference, type Findings } from './compare';
import { label, named, storedValue, type DriveAccess } from './drive-access';
import { otherModel, planFor, type SavedBackup, type Setback, type Wanted } from './plan';

/** One write can change other values or their ranges, as a motor's capacity does. Each pass mends that. */
const MOST_PASSES = 4;
const NAMES_IN_ERROR = 8;

export interface RestoreOptions {
  dryRun: boolean;
  communication: boolean;
  /** Ends with the drive's own store action, where it has one. */
  store: boolean;
}

export interface RestoreReport {
  action: 'restore';
  drive: string;
  dryRun: boolean;
  /** Every covered value was read back as the backup has it. */
  complete: boolean;
  /** What differed at the start. A dry run stops here. */
  differences: Difference[];
  /** Writes that the drive accepted. `actual` is the value from before. */
  written: Difference[];
  /** The write that was under way when the restore broke off. The drive may have taken it. */
  uncertain?: Difference;
  failed: Setback[];
  skipped: Setback[];
  /** Differences in communication settings, while those are left out. */
  communication: Difference[];
  stored: boolean;
}

/** A restore that began and did not complete. */
export class RestoreFailure extends DriveError {
  constructor(
    cause: DriveError,
    readonly report: RestoreReport,
  ) {
    super(cause.code, `${cause.message}. ${summary(report)}`, cause);
  }
}

function listOf(items: readonly string[], separator: string): string {
  const more = items.length - NAMES_IN_ERROR;
  return items.slice(0, NAMES_IN_ERROR).join(separator) + (more > 0 ? ` and ${more} more` : '');
}

function summary({ written, uncertain }: RestoreReport): string {
  const names = written.map(({ code, address }) => code ?? address);
  const done = names.length ? `Written: ${listOf(names, ', ')}` : 'Nothing was written';
  return `${done}${uncertain ? `, perhaps ${label(uncertain)}` : ''}. The restore can be run again`;
}

class Restoration {
  private readonly reasons = new Map<string, string>();

  constructor(
    private readonly drive: DriveAccess,
    private readonly settings: readonly Wanted[],
    private readonly report: RestoreReport,
  ) {}

  async run(first: Findings): Promise<void> {
    let findings = first;
    for (let pass = 0; pass < MOST_PASSES && findings.differing.length > 0; pass++) {
      if (!(await this.writeAll(findings))) break;
      findings = await findDifferences(this.drive, 'verifying', this.settings);
    }
    const unmended = findings.differing.map(({ setting, difference }) => ({
      ...named(setting),
      reason:
        this.reasons.get(setting.address) ??
        `${label(setting)} went back to ${difference.actual} when other parameters were written`,
    }));
    this.report.failed = [...unmended, ...findings.unreadable];
  }

  /** True if the drive took any. */
  private async writeAll({ differing }: Findings): Promise<boolean> {
    let tookAny = false;
    for (const [place, { setting, difference }] of differing.entries()) {
      this.drive.progress('writing', place, differing.length);
      const reason = await this.writeOne(setting, difference);
      if (reason) this.reasons.set(setting.address, reason);
      else this.reasons.delete(setting.address);
      this.report.failed = this.settings.flatMap((each) => {
        const why = this.reasons.get(each.address);
        return why ? { ...named(each), reason: why } : [];
      });
      tookAny ||= !reason;
    }
    return tookAny;
  }

  /** Gives the reason if it failed. */
  private async writeOne(setting: Wanted, difference: Difference): Promise<string | undefined> {
    const { drive, report } = this;
    await drive.hold();
    report.uncertain = difference;
    const answer = await drive.write(setting, setting.wanted);
    delete report.uncertain;
    if (answer instanceof DriveError) return answer.message;
    if (!report.written.some(({ address }) => address === setting.address)) report.written.push(difference);
    const back = await drive.read(setting);
    if (back instanceof DriveError) return back.message;
    const actual = storedValue(back.value);
    if (actual === setting.wanted) return undefined;
    return `${label(setting)} reads back as ${actual} after ${setting.wanted} was written`;
  }
}

async function restoreHeld(
  drive: DriveAccess,
  backup: SavedBackup,
  options: RestoreOptions,
): Promise<RestoreReport> {
  const { facts, mismatch, settings, skipped } = await planFor(drive, backup);
  if (mismatch) throw otherModel(mismatch);
  if (!options.dryRun) await drive.hold();
  const [covered, leftOut] = divide(settings, options.communication);
  const findings = await findDifferences(drive, 'comparing', covered);
  const report: RestoreReport = {
    action: 'restore',
    drive: facts.name,
    dryRun: options.dryRun,
    complete: false,
    differences: differencesOf(findings),
    written: [],
    failed: findings.unreadable,
    skipped,
    communication: differencesOf(await findDifferences(drive, 'comparing', leftOut)),
    stored: false,
  };
  if (options.dryRun) return report;
  try {
    await new Restoration(drive, covered, report).run(findings);
    const reasons = report.failed.map(({ reason }) => reason.replace(`${facts.name}: `, ''));
    if (reasons.length > 0) {
      throw new DriveError('REJECTED', `${reasons.length} could not be restored: ${listOf(reasons, '; ')}`);
    }
    if (options.store && facts.actions.includes('store')) {
      await drive.store();
      report.stored = true;
    }
  } catch (error) {
    throw new RestoreFailure(toDriveError(error), report);
  }
  return { ...report, complete: true };
}

export async function restore(
  drive: DriveAccess,
  backup: SavedBackup,
  options: RestoreOptions,
): Promise<RestoreReport> {
  try {
    return await restoreHeld(drive, backup, options);
  } finally {
    // An engine that has died holds nothing.
    if (!options.dryRun) await drive.letGo().catch(ignore);
  }
}
