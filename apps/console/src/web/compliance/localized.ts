/** A text in the reader's language if it has that, else in English, else in whichever there is. */
export function localized(text: Record<string, string> | null): string | undefined {
  const entries = Object.entries(text ?? {});
  const primary = (tag: string) => tag.toLowerCase().split(/[-_]/)[0];
  const [found] = [...navigator.languages, 'en'].flatMap((wanted) =>
    entries.filter(([tag]) => primary(tag) === primary(wanted)),
  );
  return (found ?? entries[0])?.[1];
}
