import type { Properties } from '../common/red';

/** What a control is given to work with. */
export interface Slot {
  /** For the control's main input, which the label points to. */
  id: string;
  get(): unknown;
  set(value: unknown): void;
  /** Sets this property together with others that go with it. */
  setAll(values: Properties): void;
  /** The dialog's unsaved properties. */
  draft: Readonly<Properties>;
  /** `listener` runs now, and after every change in the dialog. */
  watch(listener: () => void): void;
}

/** One row of a dialog. Its `problem` also decides the node's red triangle. */
export interface Field {
  /** A property, or `options.<key>`. */
  key: string;
  label: string;
  hint?: string;
  /** Shown as a warning, for a valid value that deserves a second thought. */
  caution?: string;
  /** Goes under "More settings". */
  advanced?: boolean;
  /** `own`: the control has its label inside. `wide`: it goes below its label. */
  layout?: 'own' | 'wide';
  /** The control is drawn afresh when this changes. */
  variant?: string;
  /** Node-RED shows this text as markup, so it must not quote the value. */
  problem?(value: unknown): string | undefined;
  draw(slot: Slot): HTMLElement;
}

export type FieldBasics = Pick<Field, 'key' | 'label' | 'hint' | 'caution' | 'advanced'>;

export function valueAt(properties: Readonly<Properties>, key: string): unknown {
  const [property = '', option] = key.split('.');
  const value = properties[property];
  return option === undefined ? value : (value as Properties | undefined)?.[option];
}
