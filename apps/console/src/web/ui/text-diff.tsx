import { Fragment, useMemo } from 'react';
import classes from './text-diff.module.css';
import { UserText } from './user-text';
import { wordDiff } from './word-diff';

export function TextDiff({ from, to }: { from: string; to: string }) {
  const stretches = useMemo(() => wordDiff(from, to), [from, to]);
  return (
    <UserText size="sm" className={classes.diff}>
      {stretches.map(({ kept, removed, added }, index) => (
        <Fragment key={index}>
          {kept}
          {removed && <del>{removed}</del>}
          {added && <ins>{added}</ins>}
        </Fragment>
      ))}
    </UserText>
  );
}
