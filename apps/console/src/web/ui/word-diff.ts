import { diffArrays } from 'diff';

/** Text that both sides have, and then what replaced what. */
export interface Stretch {
  kept: string;
  removed: string;
  added: string;
}

/** Past this, two texts have too little in common for the search to be worth its time. */
const MAX_EDITS = 1000;
/** Splits every script into words, also those that are written without spaces. */
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });
const wordsOf = (text: string) => Array.from(segmenter.segment(text), ({ segment }) => segment);

/** A rewritten phrase is one replacement, and is not chopped up at the spaces that both sides have. */
export function wordDiff(from: string, to: string): Stretch[] {
  const parts = diffArrays(wordsOf(from), wordsOf(to), { maxEditLength: MAX_EDITS });
  if (!parts) return [{ kept: '', removed: from, added: to }];

  const stretches: Stretch[] = [];
  let stretch = { kept: '', removed: '', added: '' };
  parts.forEach(({ value, added, removed }, index) => {
    const text = value.join('');
    const isBetweenChanges = text === ' ' && index > 0 && index < parts.length - 1;
    if (added || removed || isBetweenChanges) {
      if (!added) stretch.removed += text;
      if (!removed) stretch.added += text;
    } else {
      if (index > 0) stretches.push(stretch);
      stretch = { kept: text, removed: '', added: '' };
    }
  });
  return [...stretches, stretch];
}
