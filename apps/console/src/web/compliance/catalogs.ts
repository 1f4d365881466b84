import { useQuery } from '@tanstack/react-query';
import { compliance } from '../api/clients';
import { allPages } from '../api/use-pages';
import { localized } from './localized';

const ROUTES = {
  'org units': '/api/v1/directory/org-units',
  groups: '/api/v1/directory/groups',
  courses: '/api/v1/courses',
  assignments: '/api/v1/assignments',
} as const;
export type CatalogName = keyof typeof ROUTES;

interface Entry {
  id: string;
  name?: string | null;
  title?: Record<string, string> | null;
  versions?: string[];
}

/** A list that is short enough to hold whole: to choose from, and to put names to ids. */
export function useCatalog(name: CatalogName) {
  const { data = [], error } = useQuery({
    queryKey: ['compliance', 'catalog', name],
    queryFn: () =>
      allPages<Entry>((cursor) =>
        compliance.GET(ROUTES[name], { params: { query: { cursor, limit: 200 } } }),
      ),
    staleTime: 60_000,
  });
  const choices = data
    .map((entry) => ({
      value: entry.id,
      label: entry.name ?? localized(entry.title ?? null) ?? entry.id,
    }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const nameOf = (id: string) => choices.find(({ value }) => value === id)?.label ?? id;
  return { entries: data, choices, nameOf, error };
}
