import { parser, type Tag } from 'sax';
import { refusal, type Warn } from './device-file';

const DEEPEST = 64;
const MOST_FAULTS = 500;

export interface Element {
  /** In lower case, as are the attributes' names. */
  name: string;
  line: number;
  attributes?: Map<string, string>;
  text: string;
  children: Element[];
}

export function all(parent: Element | undefined, name: string): Element[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

/** The first element along a path of names. */
export function at(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((element, name) => element?.children.find((child) => child.name === name), parent);
}

export function textAt(parent: Element | undefined, ...path: string[]): string | undefined {
  return at(parent, ...path)?.text.trim() || undefined;
}

/** Gives the root. Entities that a document declares are never expanded, and nothing is fetched. */
export function readXml(text: string, warn: Warn): Element | undefined {
  const reader = parser(true);
  const document: Element = { name: '', line: 0, text: '', children: [] };
  const open = [document];
  let faults = 0;
  reader.onerror = ({ message }) => {
    const fault = message.split('\n')[0]?.slice(0, 80) ?? '';
    if (++faults > MOST_FAULTS)
      throw refusal(`its XML is damaged in many places, as on line ${reader.line + 1}`);
    warn(reader.line + 1, `the XML is damaged here: ${fault}`);
    reader.resume();
  };
  reader.onopentag = (tag) => {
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
  reader.onclosetag = () => void open.pop();
  reader.ontext = reader.oncdata = (piece) => {
    const element = open.at(-1);
    if (element?.children.length === 0) element.text += piece;
  };
  reader.write(text.replace(/\r\r?\n|\r/g, '\n')).close();
  return document.children[0];
}
