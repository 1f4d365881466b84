import { useSearchParams } from 'react-router';

/** State that is kept in the address, so that it survives a reload and can be sent to a colleague. */
export function useFilters<Name extends string>(...names: Name[]) {
  const [params, setParams] = useSearchParams();
  const entries = names.map((name) => [name, params.get(name) || undefined]);
  const filters = Object.fromEntries(entries) as Record<Name, string | undefined>;

  const setFilters = (change: Partial<Record<Name, string | null>>) => {
    // From the address itself: `params` may be a render behind a change just made.
    const next = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries<string | null | undefined>(change)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    setParams(next, { replace: true, preventScrollReset: true, flushSync: true });
  };
  return [filters, setFilters] as const;
}

export const oneOf = <Value extends string>(values: readonly Value[], given: string | undefined) =>
  values.find((value) => value === given);
