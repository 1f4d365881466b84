import { RELEASES } from './releases.fixtures';

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

const show = (value) => {
  const text = JSON.stringify(value) ?? 'missing';
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
};

/** Even one build gives a statistic different last digits from one request to the next. */
const differsByRounding = (a, b) =>
  [a, b].every(Number.isFinite) &&
  ![a, b].every(Number.isInteger) &&
  Math.abs(a - b) <= 1e-12 * Math.max(1, Math.abs(a));

/** Where `today` departs from `released`, a line for each place. An object may gain fields. */
export function differences(released, today, path) {
  if (isObject(released) && isObject(today))
    return Object.keys(released).flatMap((key) =>
      differences(released[key], today[key], `${path}.${key}`),
    );
  if (Array.isArray(released) && Array.isArray(today))
    return released.length === today.length
      ? released.flatMap((item, index) => differences(item, today[index], `${path}[${index}]`))
      : [`${path}: had ${released.length} items, has ${today.length}`];
  return released === today || differsByRounding(released, today)
    ? []
    : [`${path}: was ${show(released)}, is ${show(today)}`];
}

/** Lets through the findings that an entry `{ version, finding: RegExp, why }` names. */
export function exceptionsFor({ version }, entries, releases = RELEASES) {
  const own = entries.filter((entry) => entry.version === version);
  const used = new Set();
  return {
    unexplained: (findings) =>
      findings.filter((finding) => {
        const matching = own.filter((entry) => entry.finding.test(finding));
        for (const entry of matching) used.add(entry);
        return matching.length === 0;
      }),
    unused: () => [
      ...own.filter((entry) => !used.has(entry)),
      ...entries.filter((entry) => !releases.some((known) => known.version === entry.version)),
    ],
  };
}
