import { tidy } from '../../lib/core/text';

/** Every word must occur, and no word with a minus in front. Case and character width do not matter. */
export function matcher(query: string): (text: string) => boolean {
  const words = tidy(query)
    .toLowerCase()
    .split(/\s+/)
    .filter((word) => word && word !== '-');
  return (text) => {
    const folded = text.toLowerCase();
    return words.every((word) =>
      word.startsWith('-') ? !folded.includes(word.slice(1)) : folded.includes(word),
    );
  };
}

/** The items that match, those with a term equal to the query first. */
export function search<T>(items: readonly T[], query: string, termsOf: (item: T) => readonly string[]): T[] {
  const matches = matcher(query);
  const whole = tidy(query).toLowerCase();
  const found = items.filter((item) => matches(termsOf(item).join(' ')));
  const exact = new Set(
    found.filter((item) => whole && termsOf(item).some((term) => term.toLowerCase() === whole)),
  );
  return [...exact, ...found.filter((item) => !exact.has(item))];
}
