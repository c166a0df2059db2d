import { hasCode } from '../core/errors';
import { Exception, type Span } from './request';

/** Keeps one transaction short, because a stop may have to wait for it. */
const LONGEST_SPAN = 32;

/** One span for both, if they touch. A gap is never bridged: a hole in a register map fails the whole read. */
export function join(one: Span, other: Span): Span | undefined {
  const register = Math.min(one.register, other.register);
  const count = Math.max(one.register + one.count, other.register + other.count) - register;
  const touching = one.space === other.space && count <= one.count + other.count;
  return touching && count <= LONGEST_SPAN ? { space: one.space, register, count } : undefined;
}

export function covers(whole: Span, part: Span): boolean {
  const offset = part.register - whole.register;
  return whole.space === part.space && offset >= 0 && offset + part.count <= whole.count;
}

export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  const sorted = spans.toSorted((a, b) => b.space.localeCompare(a.space) || a.register - b.register);
  for (const span of sorted) {
    const last = merged.at(-1);
    const joined = last && join(last, span);
    if (joined) merged[merged.length - 1] = joined;
    else merged.push(span);
  }
  return merged;
}

export function singles({ space, register, count }: Span): Span[] {
  return Array.from({ length: count }, (_, offset) => ({ space, register: register + offset, count: 1 }));
}

/** The values of `part`, out of those read for `whole`. */
export function cut(whole: Span, values: readonly number[], part: Span): number[] {
  const offset = part.register - whole.register;
  return values.slice(offset, offset + part.count);
}

/** Whether a shorter read might succeed where this one was refused. */
export function refusedForLength(error: unknown, span: Span): boolean {
  return span.count > 1 && hasCode(error, 'REJECTED') && (error.absent || error.cause === Exception.VALUE);
}
