const VERSION = /^v?(\d{1,15}(?:\.\d{1,15}){0,3})(?:-([\w.-]{1,200}))?(?:\+[\w.-]{1,200})?$/;

/**
 * Text that sorts as Semantic Versioning orders versions, or `undefined` for what is no version.
 * Missing parts are zeros, so 1.2 equals 1.2.0.
 */
export function versionKey(value: unknown): string | undefined {
  const [, core, preRelease] =
    (typeof value === 'string' || typeof value === 'number' ? VERSION.exec(String(value)) : null) ??
    [];
  if (!core) return undefined;
  const numbers = [...core.split('.'), '0', '0', '0']
    .slice(0, 4)
    .map((part) => part.padStart(15, '0'));
  // A numeric identifier sorts before a word, and a release after all of its pre-releases.
  const identifiers = preRelease
    ?.split('.')
    .map((part) => (/^\d+$/.test(part) ? `0${part.padStart(200, '0')}` : `1${part}`));
  return `${numbers.join('')}${identifiers?.join(' ') ?? '~'}`;
}
