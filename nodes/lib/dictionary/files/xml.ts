import { parser, type Tag } from 'sax';
import { clipped, refusal, type Warn } from './device-file';

const DEEPEST = 64;
const MOST_FAULTS = 500;
/** Elements and attributes. This bounds the memory; a real file of 32 MB would have about half as many. */
const MOST_PARTS = 2_000_000;
const FEW_CHILDREN = 16;

export interface Element {
  /** In lower case, as are the attributes' names. */
  name: string;
  line: number;
  attributes?: Map<string, string>;
  /** Trimmed. */
  text: string;
  children: Element[];
}

/** A type is consulted for every object that has it, so a long list of children is searched only once. */
const searched = new WeakMap<Element, Map<string, Element[]>>();

export function all(parent: Element | undefined, name: string): readonly Element[] {
  if (!parent) return [];
  const known = searched.get(parent);
  const found = known?.get(name) ?? parent.children.filter((child) => child.name === name);
  if (parent.children.length > FEW_CHILDREN)
    searched.set(parent, (known ?? new Map<string, Element[]>()).set(name, found));
  return found;
}

/** The first element along a path of names. */
export function at(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((element, name) => all(element, name)[0], parent);
}

/** For names and other short words. */
export function textAt(parent: Element | undefined, ...path: string[]): string | undefined {
  return clipped(at(parent, ...path)?.text ?? '') || undefined;
}

/** Gives the root. Entities that a document declares are never expanded, and nothing is fetched. */
export function readXml(text: string, warn: Warn): Element | undefined {
  const reader = parser(true);
  const document: Element = { name: '', line: 0, text: '', children: [] };
  const open = [document];
  let faults = 0;
  let parts = 0;
  const countPart = (): void => {
    if (++parts > MOST_PARTS)
      throw refusal(`by line ${reader.line + 1} it has more XML elements than any device needs`);
  };
  reader.onattribute = countPart;
  reader.onerror = ({ message }) => {
    const fault = message.split('\n')[0]?.slice(0, 80) ?? '';
    if (++faults > MOST_FAULTS)
      throw refusal(`its XML is damaged in many places, as on line ${reader.line + 1}`);
    warn(reader.line + 1, `the XML is damaged here: ${fault}`);
    reader.resume();
  };
  reader.onopentag = (tag) => {
    countPart();
    if (open.length > DEEPEST) throw refusal(`its XML is nested too deeply on line ${reader.line + 1}`);
    const pairs = Object.entries((tag as Tag).attributes).map(
      ([key, value]) => [key.toLowerCase(), value] as const,
    );
    const name = tag.name.slice(tag.name.indexOf(':') + 1).toLowerCase();
    const element = {
      name,
      line: reader.line + 1,
      attributes: pairs.length ? new Map(pairs) : undefined,
      text: '',
      children: [],
    };
    open.at(-1)?.children.push(element);
    open.push(element);
  };
  reader.onclosetag = () => {
    const element = open.pop();
    if (element) element.text = element.text.trim();
  };
  reader.ontext = reader.oncdata = (piece) => {
    const element = open.at(-1);
    if (element?.children.length === 0) element.text += piece;
  };
  reader.write(text.replace(/\r\r?\n|\r/g, '\n')).close();
  for (const unclosed of open) unclosed.text = unclosed.text.trim();
  return document.children[0];
}
