import type { JwtHeader } from 'jsonwebtoken';
import type { Claims } from './identity';
import { quote, Refusal } from './refusal';

export function checkIssuer({ iss }: Claims, issuer: string): void {
  if (iss !== issuer)
    throw new Refusal(
      'issuer',
      `The token's "iss" is ${quote(iss)}, and JWT_ISSUER is ${quote(issuer)}.`,
      "If that is your provider, set JWT_ISSUER to the token's value, letter for letter.",
    );
}

/** `audience` is one name, or several with commas between them. */
export function checkAudience({ aud, client_id: client }: Claims, audience: string): void {
  const accepted: unknown[] = [audience, ...audience.split(',').map((each) => each.trim())];
  const named = [aud ?? []].flat();
  // Cognito names only the client. A token that does name an audience is for that one alone.
  const candidates = named.length > 0 ? named : [client];
  if (candidates.some((each) => each !== '' && accepted.includes(each))) return;
  const instead = named.length > 0 ? '' : `, its "client_id" is ${quote(client)}`;
  throw new Refusal(
    'audience',
    `The token's "aud" is ${quote(aud)}${instead}, and JWT_AUDIENCE is ${quote(audience)}.`,
    'Make the provider add that audience (in Keycloak, with the client scope "assay"). If the token\'s value stands for Assay alone, add it to JWT_AUDIENCE instead.',
  );
}

const ACCESS_KIND = /^(access(_token)?|bearer|(application\/)?at\+jwt)$/i;
const OTHER_KIND = /^(application\/)?(id|refresh|offline|logout)([_-]?token)?(\+jwt)?$/i;

/** What shows that a token is no access token. Providers have no one way to say so. */
function markOfOtherKind(header: JwtHeader, claims: Claims): string | undefined {
  const labels = [
    ['typ', header.typ],
    ...['typ', 'token_use', 'token_type', 'tokenName'].map((name) => [name, claims[name]]),
  ].filter((label): label is [string, string] => typeof label[1] === 'string');
  const other = labels.find(([, kind]) => OTHER_KIND.test(kind));
  if (other) return `its "${other[0]}" is ${quote(other[1])}`;
  if (labels.some(([, kind]) => ACCESS_KIND.test(kind))) return undefined;
  // Some providers copy the nonce into the access token, which then has a scope too.
  const hasScope = 'scope' in claims || 'scp' in claims;
  const mark = ['at_hash', 'c_hash', ...(hasScope ? [] : ['nonce'])].find((name) => name in claims);
  return mark && `it has an ID token's "${mark}"`;
}

export function checkIsAccessToken(header: JwtHeader, claims: Claims): void {
  const mark = markOfOtherKind(header, claims);
  if (mark)
    throw new Refusal(
      'token_type',
      `The token is not an access token: ${mark}.`,
      'Make the client send the "access_token" of the provider\'s answer.',
    );
}
