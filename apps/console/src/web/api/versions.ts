import { AssayError } from '@assay/client';
import type { QueryKey } from '@tanstack/react-query';
import { useEffect, useRef } from 'react';
import type { Service } from '../../config';
import { changedFields } from './changed-fields';
import { queryClient } from './query-client';
import { useWrite } from './use-write';

export interface Versioned {
  etag: string;
}

export interface Precondition {
  'If-Match'?: string;
  'If-None-Match'?: '*';
}

export const ifMatch = ({ etag }: Versioned) => ({ 'If-Match': etag });

export const isMismatch = (error: unknown): boolean =>
  error instanceof AssayError &&
  (error.status === 412 || Boolean(error.problem.type?.endsWith('/version-mismatch')));

/** The name of something new is in use. Its form shows that at the field. */
export class Taken extends Error {}

export const takenMessage = (error: Error | null) => error instanceof Taken && error.message;

/** A PUT both creates and replaces, so one from a "new" form must say that it only creates. */
export async function createOnly<Result>(
  service: Service,
  whenTaken: string,
  put: (header: Precondition) => Promise<Result>,
): Promise<Result> {
  try {
    return await put({ 'If-None-Match': '*' });
  } catch (error) {
    if (!isMismatch(error)) throw error;
    // The list behind the form may not show yet what has the name.
    void queryClient.invalidateQueries({ queryKey: [service] });
    throw new Taken(whenTaken);
  }
}

/** A kind of thing that two people may change at once. */
export interface Editable<Thing> {
  service: Service;
  noun: string;
  read: (thing: Thing) => Promise<Thing>;
  /** What someone else may have changed, by its label. Only text is shown; the rest is compared. */
  facts: (thing: Thing) => Record<string, unknown>;
  /** Where its page keeps it. */
  keyOf?: (thing: Thing) => QueryKey;
}

/** Someone else has changed the thing since this person began. */
export class Conflict extends Error {
  constructor(
    noun: string,
    /** The facts that differ, as they are now. */
    readonly changes: Record<string, unknown>,
    /** Makes the next write from the version that has these changes. */
    readonly accept: () => void,
  ) {
    super(`Someone else has changed this ${noun}`);
  }
}

function changesIn<Thing>({ facts }: Editable<Thing>, before: Thing, after: Thing) {
  const gone = Object.fromEntries(Object.keys(facts(before)).map((label) => [label, null]));
  return changedFields(facts(before), { ...gone, ...facts(after) });
}

/**
 * A write from the version that was `shown` when the form opened, whatever is fetched behind it
 * later. That version moves on only with the form's own saves, and when a conflict is accepted.
 * A form that can also create has nothing `shown`, and its header then says so.
 */
export function useEdit<
  Thing extends Versioned,
  Shown extends Thing | undefined,
  Saved extends Thing,
>(
  kind: Editable<Thing>,
  shown: Shown,
  send: (header: Precondition, base: Thing | Shown) => Promise<Saved>,
  done?: string,
) {
  const { service, noun } = kind;
  const base = useRef<Thing | Shown>(shown);
  const theirs = useRef<Thing>(undefined);

  // Not at the refusal: a fresh page may no longer have the row or button that holds this form.
  useEffect(
    () => () => {
      if (theirs.current) void queryClient.invalidateQueries({ queryKey: [service] });
    },
    [service],
  );

  const adopt = (thing: Thing) => {
    base.current = thing;
    theirs.current = undefined;
    // Or the next form could open before the page is read again, and conflict with this one's save.
    if (kind.keyOf) queryClient.setQueryData(kind.keyOf(thing), thing);
  };

  async function change(from: Thing): Promise<Saved> {
    try {
      const saved = await send(ifMatch(from), from);
      adopt(saved);
      return saved;
    } catch (error) {
      if (!isMismatch(error)) throw error;
      const current = await kind.read(from);
      theirs.current = current;
      throw new Conflict(noun, changesIn(kind, from, current), () => (base.current = current));
    }
  }

  const whenTaken = `Another ${noun} has this id. Choose a different one, or cancel and edit that ${noun}.`;
  const write = useWrite(
    service,
    () =>
      base.current
        ? change(base.current)
        : createOnly(service, whenTaken, (header) => send(header, shown)),
    done,
  );

  /** Gives way in a conflict, for a form that stays open. Returns what that form must now show. */
  const takeTheirs = () => {
    if (theirs.current) adopt(theirs.current);
    write.reset();
    return base.current;
  };
  return { ...write, takeTheirs };
}
