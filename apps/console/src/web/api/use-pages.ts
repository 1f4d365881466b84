import { unwrap } from '@assay/client';
import {
  type QueryKey,
  useInfiniteQuery,
  type UseInfiniteQueryResult,
} from '@tanstack/react-query';

interface Page<Row> {
  data: Row[];
  pagination: { nextCursor: string | null };
}
type Cursor = string | undefined;
type PageCall<Row> = (
  cursor: Cursor,
  signal?: AbortSignal,
) => Promise<{ data?: Page<Row>; response: Response }>;

export type Pages<Row> = UseInfiniteQueryResult<Row[]>;

/** A list that is read a page at a time. */
export function usePages<Row>(
  queryKey: QueryKey,
  call: PageCall<Row>,
  options: { refetchInterval?: number | false; refetchOnWindowFocus?: boolean } = {},
): Pages<Row> {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam, signal }) => unwrap(call(pageParam, signal)),
    initialPageParam: undefined as Cursor,
    getNextPageParam: (page) => page.pagination.nextCursor,
    select: ({ pages }) => pages.flatMap((page) => page.data),
    ...options,
  });
}

/** The whole of a list that is short enough to choose from. */
export async function allPages<Row>(call: PageCall<Row>): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor: Cursor;
  do {
    const page = await unwrap(call(cursor));
    rows.push(...page.data);
    cursor = page.pagination.nextCursor ?? undefined;
  } while (cursor);
  return rows;
}
