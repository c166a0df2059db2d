// The build bundles this folder into the script that the dashboard runs for each panel.
import { el } from '../../editor/common/dom';
import type { Appearance } from '../protocol';
import { Faceplate } from './faceplate';
import { Link, type Socket, type View } from './link';
import { AlarmList, Overview } from './lists';
import { wordsFor, type Words } from './words';

/** panel.css, put here by the build. */
declare const PANEL_STYLES: string;
const STYLE_ID = 'drive-panel-styles';

function viewFor(link: Link, appearance: Appearance, words: Words): View {
  const { view, title } = appearance;
  if (view === 'overview') return new Overview(title || words.overview, words);
  if (view === 'alarms') return new AlarmList(title || words.alarms, words);
  return new Faceplate(link, appearance, words);
}

/** Draws a panel in `host`, and returns what removes it. */
export function mount(host: HTMLElement, socket: Socket, id: string, appearance: Appearance): () => void {
  const style = document.getElementById(STYLE_ID) ?? document.head.appendChild(el('style', { id: STYLE_ID }));
  if (style.textContent !== PANEL_STYLES) style.textContent = PANEL_STYLES;
  const words = wordsFor(appearance.language);
  const link = new Link(socket, id);
  const view = viewFor(link, appearance, words);
  const root = el('section', { className: 'drive-panel', lang: words.locale }, ...view.parts);
  root.ariaLabel = root.querySelector('h3')?.textContent ?? '';
  root.dataset.view = appearance.view;
  host.replaceChildren(root);
  return link.open(view);
}
