import { isRecord } from '../lib/core/text';

const DEEPEST = 8;

/** The name in a setting that is `${NAME}`, or `$(NAME)` as older flows have it. */
export function envName(value: unknown): string | undefined {
  const parts = typeof value === 'string' ? /^\$(?:\{([^\s}]+)\}|\(([^\s)]+)\))$/.exec(value) : null;
  return parts?.[1] ?? parts?.[2];
}

/** A copy of settings that are not deployed, with what Node-RED would fill in at a deploy. */
export function fillEnv(input: unknown, valueOf: (name: string) => unknown, depth = 0): unknown {
  const name = envName(input);
  if (name !== undefined) return valueOf(name);
  if (depth > DEEPEST) return undefined;
  const fill = (value: unknown): unknown => fillEnv(value, valueOf, depth + 1);
  if (Array.isArray(input)) return input.map(fill).filter((item) => item !== undefined);
  if (!isRecord(input)) return input;
  return Object.fromEntries(Object.entries(input).map(([key, value]) => [key, fill(value)]));
}
