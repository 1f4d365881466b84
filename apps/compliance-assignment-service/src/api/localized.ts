import type { Localized } from './fields';

export const primaryLanguage = (tag: string): string => tag.toLowerCase().replace(/[-_].*/s, '');

/** The text in that very language, or a variety of it, or English, or whichever there is. */
export function inLanguage(text: Localized, language = 'en'): string {
  const entries = Object.entries(text);
  const spelt = (tag: string) => tag.toLowerCase().replaceAll('_', '-');
  const found =
    entries.find(([tag]) => spelt(tag) === spelt(language)) ??
    entries.find(([tag]) => primaryLanguage(tag) === primaryLanguage(language)) ??
    entries.find(([tag]) => primaryLanguage(tag) === 'en') ??
    entries[0];
  return found?.[1] ?? '';
}
