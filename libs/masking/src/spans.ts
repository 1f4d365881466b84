/** A stretch of a text. */
export interface Span {
  start: number;
  end: number;
}

/** The text with each span rewritten. The spans are in order, and do not overlap. */
export function rewrite<Found extends Span>(
  text: string,
  spans: Found[],
  replacement: (span: Found) => string,
): string {
  const parts = spans.map(
    (span, index) => text.slice(spans[index - 1]?.end ?? 0, span.start) + replacement(span),
  );
  return parts.join('') + text.slice(spans.at(-1)?.end ?? 0);
}

/** Puts the spans out of the next search's sight, and leaves everything else in its place. */
export const blank = (text: string, spans: Span[]): string =>
  rewrite(text, spans, ({ start, end }) => ';'.repeat(end - start));
