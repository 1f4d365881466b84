export type TokenCheck =
  | 'format'
  | 'algorithm'
  | 'key'
  | 'signature'
  | 'expiry'
  | 'not_before'
  | 'issuer'
  | 'token_type'
  | 'audience'
  | 'subject'
  | 'tenant';

/** Why a token is not accepted. It is for the operator: the caller learns only that it was not. */
export class Refusal extends Error {
  constructor(
    readonly check: TokenCheck,
    reason: string,
    readonly remedy: string,
  ) {
    super(reason);
  }
}

/** A value from a token, at a length that suits a log. */
export function quote(value: unknown): string {
  const text = value === undefined ? 'missing' : JSON.stringify(value);
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}
