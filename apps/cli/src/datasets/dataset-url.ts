export function datasetUrl(
  dataset: string,
  action: string,
  query: Record<string, string | boolean | undefined>,
): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const search = new URLSearchParams(
    given.map(([name, value]): [string, string] => [name, String(value)]),
  );
  return `/v1/datasets/${encodeURIComponent(dataset)}${action && `/${action}`}?${search.toString()}`;
}
