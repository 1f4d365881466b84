/** Only what was edited, so that a colleague's change to anything else stands. */
export function changedFields<Fields extends object>(
  before: Fields | undefined,
  after: Fields,
): Partial<Fields> {
  const differs = ([name, value]: [string, unknown]) =>
    JSON.stringify(value) !== JSON.stringify(before?.[name as keyof Fields]);
  return Object.fromEntries(Object.entries(after).filter(differs)) as Partial<Fields>;
}
