import { defineField } from '../input/field';

const ENCODE =
  'has a #, / or ? in its user or password, which ends that part of a URL. Write them as %23, %2F and %3F';

function whyNotADatabaseUrl(value: unknown): string | undefined {
  const text = String(value);
  if (!/^postgres(ql)?:\/\//i.test(text) || text.length > 2000)
    return 'must be a URL that starts with postgres:// or postgresql://';
  const url = URL.parse(text);
  if (!url) {
    if (/^[^/]*\/\/.*[#/?].*@/.test(text)) return ENCODE;
    return /,[^@]*$/.test(text)
      ? 'must name one host, which follows the primary'
      : 'is not a valid URL';
  }
  // A password such as 123#abc makes a valid URL, whose host is the user's name.
  const rest = url.pathname + url.search.replace(/=[^&]*/g, '') + url.hash;
  return url.hash.includes('@') || (url.port && !url.username && rest.includes('@'))
    ? ENCODE
    : undefined;
}

export const DatabaseUrlField = (): PropertyDecorator =>
  defineField({ schema: { type: 'string' }, check: whyNotADatabaseUrl }, {});
