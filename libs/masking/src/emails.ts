import type { Span } from './spans';

/** Words in these scripts touch an address with no space between, so a change of script ends it. */
const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar'].map(
  (script) => String.raw`\p{sc=${script}}${script === 'Katakana' ? 'ー' : ''}`,
);
const spaced = (characters: string) => `(?:(?![${UNSPACED.join('')}])[${characters}])`;
const inOneUnspacedScript = (count: string) =>
  UNSPACED.map((script) => `[${script}]${count}`).join('|');

const WORD = String.raw`\p{L}\p{M}\p{N}`;
/** Without `/ = ? |`, which the standard allows, but which in practice come before an address. */
const NAME = `${spaced(`${WORD}_`)}${spaced(`${WORD}_.+'’%&#$!*^~-`)}{0,63}`;
/** It looks back from the sign, so that text without one costs nothing. */
const BEFORE_SIGN = new RegExp(`(?<=(${NAME}|${inOneUnspacedScript('{1,16}')}))`, 'uy');

const ENDING = String.raw`xn--[a-z\d]{2,59}|${spaced(String.raw`\p{L}\p{M}`)}{2,24}`;
const DOMAIN = new RegExp(
  String.raw`(?:${spaced(`${WORD}-`)}{1,63}\.){1,8}(?:${ENDING})|` +
    String.raw`(?:[${WORD}-]{1,63}\.){1,3}(?:${ENDING}|${inOneUnspacedScript('{2,4}')})`,
  'iuy',
);

/** None of these endings is a top-level domain. */
const FILE =
  /\.(?:png|jpe?g|gif|svg|webp|avif|ico|pdf|[cm]?js|[jt]sx|ts|json|css|html?|txt|ya?ml|t?gz|tar|patch|service|socket|timer)$/i;
/** `pkg@1.2.3-beta.rc` or `pkg@18.x.xx`. A domain such as `163.com` has one number only. */
const VERSION = /^v?\d+\.(?:\d+|x)\b/;

export function findEmails(text: string): Span[] {
  const found: Span[] = [];
  for (const { 0: sign, index } of text.matchAll(/@|%40/g)) {
    BEFORE_SIGN.lastIndex = index;
    const name = BEFORE_SIGN.exec(text)?.[1];
    if (!name) continue;
    DOMAIN.lastIndex = index + sign.length;
    const domain = DOMAIN.exec(text)?.[0];
    if (!domain || FILE.test(domain) || VERSION.test(domain)) continue;
    const end = DOMAIN.lastIndex;
    const isRepository = name === 'git' && /[:/]/.test(text.charAt(end));
    const start = Math.max(index - name.length, found.at(-1)?.end ?? 0);
    if (!isRepository) found.push({ start, end });
  }
  return found;
}
