import { findCards } from './cards';
import { findEmails } from './emails';
import { findPhones } from './phones';
import { inPlainForms } from './plain-forms';
import { blank, rewrite, type Span } from './spans';

export const MASK_KINDS = ['email', 'phone', 'card'] as const;
export type MaskKind = (typeof MASK_KINDS)[number];

/** In this order: an address can hold a phone number, and a part of a card can look like one. */
const FINDERS: [MaskKind, (text: string) => Span[]][] = [
  ['email', findEmails],
  ['card', findCards],
  ['phone', findPhones],
];
/** More than the longest thing that is masked. */
const OVERHANG = 1000;

/** Of every kind, so that what one kind finds never depends on which others are masked. */
function findAll(text: string): (Span & { kind: MaskKind })[] {
  let rest = inPlainForms(text);
  return FINDERS.flatMap(([kind, find]) => {
    const spans = find(rest);
    rest = blank(rest, spans);
    return spans.map((span) => ({ ...span, kind }));
  }).sort((a, b) => a.start - b.start);
}

/**
 * Puts a mark such as `[email]` in place of each thing of these kinds. A text beyond `maxLength` is
 * cut, but never within a thing of any kind, whose first half a later masking would not recognise.
 */
export function mask(
  text: string,
  kinds: readonly MaskKind[] = MASK_KINDS,
  maxLength = Infinity,
): string {
  const found = findAll(text.slice(0, maxLength + OVERHANG));
  const cut = Math.min(maxLength, found.find(({ end }) => end > maxLength)?.start ?? Infinity);
  const hidden = found.filter(({ kind, end }) => end <= cut && kinds.includes(kind));
  return (
    rewrite(text.slice(0, cut), hidden, ({ kind }) => `[${kind}]`) + (cut < text.length ? '…' : '')
  );
}
