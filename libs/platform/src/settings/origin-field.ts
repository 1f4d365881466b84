import { defineField, type FieldOptions } from '../input/field';

/** A browser's `Origin` is compared letter for letter, so any other spelling would never match. */
function whyNotAnOrigin(value: unknown): string | undefined {
  const text = String(value);
  if (text.includes('*')) return 'must name one origin, without a wildcard';
  const url = URL.parse(text);
  if (!url?.host) return 'must be an origin with its scheme, such as https://app.example.com';
  if (url.username || url.password) return 'must be an origin, without a user or password';
  if (url.pathname.length > 1 || /[/?#]$/.test(text) || url.search || url.hash)
    return 'must be an origin, without a path, a query or a final slash';
  // Not `url.origin`, which is "null" for an app's own scheme, such as capacitor://localhost.
  return text === `${url.protocol}//${url.host}`
    ? undefined
    : 'must be written as a browser sends it: in lower-case ASCII, without a default port';
}

export const OriginField = (options: FieldOptions): PropertyDecorator =>
  defineField({ schema: { type: 'string' }, check: whyNotAnOrigin }, options);
