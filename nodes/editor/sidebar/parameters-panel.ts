import { messageOf } from '../../lib/core/errors';
import { formatAddress, parseAddress } from '../../lib/dictionary/address';
import type { ListedParameter } from '../../lib/drive/parameters';
import type { DeviceFacts } from '../../lib/engine/api';
import { arrange, el, note, searchBox } from '../common/dom';
import { deviceLabel } from '../common/labels';
import { termsOf } from '../common/outline';
import { nodeById, type EditorNode } from '../common/red';
import { search } from '../common/search';
import { ask } from '../common/server';
import { t } from '../common/words';
import { Outcome } from './outcome';
import { devicesOn, setChoices, writeButton, type Panel } from './panel';
import { ParameterRow, readRows } from './parameter-row';
import { Poll } from './poll';

const REFRESH_MS = 700;
/** Rows are added as the list is scrolled. */
const PAGE = 100;
const READS_AT_ONCE = 10;

/** An address that no table lists can still be tried. */
function unlisted(query: string): ListedParameter[] {
  try {
    const parsed = parseAddress(query);
    return parsed ? [{ address: formatAddress(parsed), name: t('sidebar.unlisted'), access: 'rw' }] : [];
  } catch {
    return [];
  }
}

/** The keypad's settings come first, and the protocol's housekeeping last. Codes with no name may not exist. */
function rank({ code, name, role, access, index = Infinity }: ListedParameter): number {
  if (!code) return index < 0x2000 ? 4 : 2;
  if (code === name) return 3;
  return access.startsWith('rw') && !role ? 0 : 1;
}

/** A deployed device's parameters. Only the rows in view are read, so a long list does not load the bus. */
export class ParametersPanel implements Panel {
  private readonly devices = el('select', {
    id: 'drives-device',
    ariaLabel: t('common.device'),
    onchange: () => this.follow(),
  });
  private readonly query = searchBox(t('sidebar.searchParameters'), () => this.search());
  private readonly outcome = new Outcome();
  private readonly store = writeButton(t('sidebar.storeEllipsis'), () => this.askToStore(), 'save');
  private readonly problem = note('', 'caution');
  private readonly list = el('div', { className: 'drives-scroll', onscroll: () => this.extend() });
  readonly element = el(
    'div',
    'drives-panel-body drives-parameters',
    el('div', 'drives-line drives-bar', this.devices, this.store),
    this.outcome.element,
    el('div', 'drives-line drives-bar', this.query),
    this.problem,
    this.list,
  );
  private readonly poll = new Poll(REFRESH_MS, (current) => this.refresh(current));
  private readonly rows = new Map<string, ParameterRow>();
  private deviceId = '';
  private facts?: DeviceFacts;
  private parameters: ListedParameter[] = [];
  private found: ListedParameter[] = [];
  private shown: ParameterRow[] = [];
  private visible = false;

  show(bus: EditorNode | undefined, visible: boolean): void {
    this.visible = visible;
    setChoices(
      this.devices,
      devicesOn(bus).map((device) => [device.id, deviceLabel(device)]),
    );
    this.follow();
  }

  choose(deviceId: string): void {
    this.devices.value = deviceId;
    this.follow();
  }

  private follow(): void {
    if (this.devices.value !== this.deviceId || !this.deviceId) {
      this.poll.set(false);
      this.deviceId = this.devices.value;
      this.forget(this.deviceId ? '' : t('sidebar.noDevices'));
    }
    if (!this.visible) for (const row of this.rows.values()) row.show(undefined);
    this.poll.set(this.visible && this.deviceId !== '');
  }

  private forget(problem: string): void {
    this.problem.textContent = problem;
    this.load(undefined, []);
  }

  private load(facts: DeviceFacts | undefined, parameters: ListedParameter[]): void {
    this.facts = facts;
    this.parameters = parameters.toSorted((one, other) => rank(one) - rank(other));
    this.rows.clear();
    this.outcome.clear();
    this.store.hidden = !facts?.actions.includes('store');
    this.search();
  }

  private search(): void {
    const query = this.query.value;
    const typed = this.facts ? unlisted(query) : [];
    const atAddress = this.parameters.filter(({ address }) => address === typed[0]?.address);
    const listed = [...new Set([...atAddress, ...search(this.parameters, query, termsOf)])];
    this.found = listed.length ? listed : typed;
    this.draw(PAGE);
    this.list.scrollTop = 0;
  }

  private extend(): void {
    const { scrollHeight, scrollTop, clientHeight } = this.list;
    if (scrollHeight - scrollTop < 2 * clientHeight) this.draw(this.shown.length + PAGE);
  }

  private draw(count: number): void {
    const device = {
      id: this.deviceId,
      name: this.facts?.name ?? '',
      generic: this.facts?.profile === 'generic',
    };
    this.shown = this.found.slice(0, count).map((parameter) => {
      const row = this.rows.get(parameter.address) ?? new ParameterRow(device, parameter);
      this.rows.set(parameter.address, row);
      return row;
    });
    const empty = this.facts
      ? [note(t(this.parameters.length ? 'common.noMatch' : 'common.noParameters'))]
      : [];
    arrange(this.list, this.shown.length ? this.shown.map(({ element }) => element) : empty);
  }

  private rowsInView(): Set<ParameterRow> {
    const frame = this.list.getBoundingClientRect();
    return new Set(
      this.shown.filter(({ element }) => {
        const { top, bottom } = element.getBoundingClientRect();
        return bottom > frame.top && top < frame.bottom;
      }),
    );
  }

  private async refresh(current: () => boolean): Promise<void> {
    const { deviceId } = this;
    try {
      const facts = await ask<DeviceFacts>(`devices/${deviceId}`);
      // Scales and limits are read from the drive as it connects.
      const keyOf = (each?: DeviceFacts): string =>
        JSON.stringify([each?.name, each?.profile, each?.address, each?.status.online]);
      const stale = keyOf(facts) !== keyOf(this.facts);
      const parameters = stale && (await ask<ListedParameter[]>(`devices/${deviceId}/parameters`));
      if (!current()) return;
      if (parameters) this.load(facts, parameters);
      const { online, reason = t('status.connecting') } = facts.status;
      const edited = nodeById(deviceId)?.changed ? t('sidebar.showsDeployed') : '';
      this.problem.textContent = online ? edited : reason;
      await this.readValues(current);
    } catch (error) {
      if (current()) this.forget(messageOf(error));
    }
  }

  private async readValues(current: () => boolean): Promise<void> {
    const inView = this.rowsInView();
    // A value that is no longer kept fresh must not look live when it is scrolled back.
    for (const row of this.rows.values()) if (row.wantsValue && !inView.has(row)) row.show(undefined);
    const waiting = [...inView].filter((row) => row.wantsValue);
    while (waiting.length > 0 && current()) {
      const batch = waiting.splice(0, READS_AT_ONCE);
      const views = await readRows(this.deviceId, batch);
      if (current()) batch.forEach((row, place) => row.show(views[place]));
    }
  }

  private askToStore(): void {
    const { deviceId } = this;
    this.outcome.ask(() => ({
      lines: [t('sidebar.confirmStore', { device: this.facts?.name ?? '' })],
      verb: t('sidebar.store'),
      act: () => ask(`devices/${deviceId}/store`, {}).then(() => t('sidebar.stored')),
    }));
  }
}
