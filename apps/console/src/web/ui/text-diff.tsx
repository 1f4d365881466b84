import { diffArrays } from 'diff';
import { useMemo } from 'react';
import classes from './text-diff.module.css';
import { UserText } from './user-text';

/** Past this, two texts have too little in common for the search to be worth its time. */
const MAX_EDITS = 1000;
/** Splits every script into words, also those that are written without spaces. */
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });
const wordsOf = (text: string) => Array.from(segmenter.segment(text), ({ segment }) => segment);

export function TextDiff({ from, to }: { from: string; to: string }) {
  const parts = useMemo(
    () =>
      diffArrays(wordsOf(from), wordsOf(to), { maxEditLength: MAX_EDITS }) ?? [
        { value: [from], removed: true, added: false },
        { value: [to], removed: false, added: true },
      ],
    [from, to],
  );
  return (
    <UserText size="sm" className={classes.diff}>
      {parts.map(({ value, added, removed }, index) => {
        if (added) return <ins key={index}>{value.join('')}</ins>;
        return removed ? <del key={index}>{value.join('')}</del> : value.join('');
      })}
    </UserText>
  );
}
