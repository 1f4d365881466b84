import type { Environment } from '../settings/load-settings';

const SECRET_NAME = /(SECRET|PASSWORD|TOKEN|KEY)$/;
/** A shorter one would blot out ordinary words, and so give itself away. */
const SHORTEST = 6;

function secretsIn(name: string, value: string): string[] {
  if (SECRET_NAME.test(name)) return [value];
  const url = URL.parse(value);
  if (!url) return [];
  const decoded = new URLSearchParams(`p=${url.password.replaceAll('+', '%2B')}`).get('p') ?? '';
  return [url.password, decoded, url.searchParams.get('password') ?? ''];
}

/** A second guard: a check quotes no secret, but another server's error message may. */
export function concealerFor(env: Environment): (text: string) => string {
  const secrets = Object.entries(env)
    .flatMap(([name, value = '']) => secretsIn(name, value))
    .filter(({ length }) => length >= SHORTEST);
  return (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, '(hidden)'), text);
}
