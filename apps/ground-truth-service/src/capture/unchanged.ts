const NUMBER =
  /^(?=\P{Nd}*(?:\p{Nd}\P{Nd}*){5,19}$)(?:[\p{Nd}\p{Pd}\p{Zs}\p{Cf}+＋()（）.．/−ー]|x|ext)+$/u;

/** What can have stood where masking left each mark. The text itself was never stored. */
const HIDDEN: Record<string, { shape: RegExp; maxLength: number }> = {
  '[email]': { shape: /^\S+(?:[@＠]|%40)\S+$/, maxLength: 320 },
  '[phone]': { shape: NUMBER, maxLength: 48 },
  '[card]': { shape: NUMBER, maxLength: 48 },
};
const MARK = /(\[(?:email|phone|card)\])/;

/** Marks that stand side by side can be filled in many ways. Following a few keeps the time linear. */
const MAX_READINGS = 16;

/** A text box changes line ends, and a stray space at the end is no correction. */
const plain = (text: string) => text.replace(/\r\n?/g, '\n').trim();

/** The places in `text` that are reached by reading, from `start`, the mark or its filling, and then `next`. */
function* endsAfter(text: string, start: number, mark: string, next: string): Generator<number> {
  const { shape, maxLength } = HIDDEN[mark] as (typeof HIDDEN)[string];
  for (let end = Math.min(start + maxLength, text.length); end > start; end--) {
    if (!text.startsWith(next, end)) continue;
    const filling = text.slice(start, end);
    if (filling === mark || shape.test(filling)) yield end + next.length;
  }
}

/** Whether a reviewer left a captured answer as it was, or only put back what masking took. */
export function isUnchanged(captured: string, reviewed: string | null): boolean {
  if (reviewed === null) return false;
  const text = plain(reviewed);
  if (text === plain(captured)) return true;
  const [opening = '', ...rest] = plain(captured).split(MARK);
  let places = text.startsWith(opening) ? [opening.length] : [];
  for (let index = 0; index < rest.length; index += 2) {
    const [mark = '', next = ''] = rest.slice(index, index + 2);
    const reached = places.flatMap((start) => [...endsAfter(text, start, mark, next)]);
    places = [...new Set(reached)].slice(0, MAX_READINGS);
  }
  return places.includes(text.length);
}
