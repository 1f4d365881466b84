import { isEventType } from '@assay/events';

/** What a name's words are made of. Any other character separates them. */
const PART_OF_A_WORD = [
  /[\p{L}\p{M}\p{N}]/u,
  // Emoji and other symbols, but for a bar and the accents that are typed as apostrophes.
  /(?![|｜`´])[\p{S}\p{Extended_Pictographic}#%*@‰＃％＊＠]/u,
  // The invisible characters that make one emoji of several.
  /(?<=\p{S})[\u200d\u{e0020}-\u{e007f}]+/u,
  // A minus sign: the dash in `Vote -1`, but not the one in `Step-1`.
  /(?<=^|[\s_:=([])\p{Pd}(?=\p{N})/u,
  // The marks in `Reacted ?`, but not the one in `Saved!`.
  /(?<=^|\s)[!?]+/u,
];
const WORD = new RegExp(`(?:${PART_OF_A_WORD.map(({ source }) => source).join('|')})+`, 'gu');

/** Keyboards differ in whether they add one of these to an emoji. */
const EMOJI_STYLE = /(?<=\p{Extended_Pictographic})(?<!\p{L})[\ufe0e\ufe0f]/gu;

/** Far more than any type can hold. */
const MAX_NAME_LENGTH = 2000;

/**
 * `Order Completed` and `orderCompleted` give `custom.order_completed`, and `Rated 👍` gives
 * `custom.rated_👍`. A name that is a type already stays as it is.
 */
export function eventTypeNamed(name: string): string {
  if (name.length > MAX_NAME_LENGTH || isEventType(name)) return name;
  const words = name
    .replace(EMOJI_STYLE, '')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1_$2')
    .toLowerCase()
    .match(WORD);
  return `custom.${words?.join('_') ?? name.trim()}`;
}
