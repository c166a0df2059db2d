import type { Node } from 'node-red';

const REPEAT_AFTER_MS = 60_000;
const REMEMBERED = 50;

/** Logs for a node, and keeps a fault that lasts or flickers from filling the log. */
export class Journal {
  private readonly loggedAtMs = new Map<string, number>();

  constructor(private readonly node: Node) {}

  warn(text: string): void {
    if (this.isNews(text)) this.node.warn(text);
  }

  error(text: string): void {
    if (this.isNews(text)) this.node.error(text);
  }

  private isNews(text: string): boolean {
    const now = performance.now();
    if (now - (this.loggedAtMs.get(text) ?? -Infinity) < REPEAT_AFTER_MS) return false;
    if (this.loggedAtMs.size >= REMEMBERED) this.loggedAtMs.clear();
    this.loggedAtMs.set(text, now);
    return true;
  }
}

/** "Conveyor: …", unless the text starts with the name already. */
export function about(name: string, text: string): string {
  return text.startsWith(`${name} `) || text.startsWith(`${name}:`) ? text : `${name}: ${text}`;
}
