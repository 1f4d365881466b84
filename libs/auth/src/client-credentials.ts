export interface ClientCredentialsOptions {
  tokenUrl: string;
  clientId: string;
  clientSecret: string;
  scope?: string | undefined;
  /** Auth0 wants this where others take a scope. */
  audience?: string | undefined;
}

/** For a provider that does not say how long its token lasts. */
const ASSUMED_LIFETIME_SECONDS = 60;
/** A token is replaced before it can expire on its way. */
const USABLE_SHARE = 0.8;

/** Gets access tokens by the OAuth2 client credentials grant (RFC 6749, 4.4), and reuses them. */
export class ClientCredentials {
  private current: { token: Promise<string>; until: number } | undefined;

  constructor(private readonly options: ClientCredentialsOptions) {}

  /** Concurrent callers share one request, under the signal of the first. */
  token(now: number, signal: AbortSignal): Promise<string> {
    if (this.current && now < this.current.until) return this.current.token;
    const entry = {
      until: Infinity,
      token: this.request(signal).then(
        ({ token, seconds }) => {
          entry.until = now + seconds * 1000 * USABLE_SHARE;
          return token;
        },
        (error: unknown) => {
          entry.until = 0;
          throw error;
        },
      ),
    };
    this.current = entry;
    return entry.token;
  }

  /** For when the token has been refused. */
  forget(): void {
    this.current = undefined;
  }

  private async request(signal: AbortSignal): Promise<{ token: string; seconds: number }> {
    const { tokenUrl, clientId, clientSecret, scope, audience } = this.options;
    const credentials = [clientId, clientSecret].map(encodeURIComponent).join(':');
    const response = await fetch(tokenUrl, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(credentials)}`, accept: 'application/json' },
      body: new URLSearchParams({
        grant_type: 'client_credentials',
        ...(scope && { scope }),
        ...(audience && { audience }),
      }),
      redirect: 'error',
      signal,
    });
    const answer = Object(await response.json().catch(() => null)) as Record<string, unknown>;
    if (typeof answer.access_token !== 'string')
      throw new Error(
        `the identity provider gave no token: ${response.status} ${JSON.stringify(answer.error ?? null)}`,
      );
    return {
      token: answer.access_token,
      seconds: Number(answer.expires_in) || ASSUMED_LIFETIME_SECONDS,
    };
  }
}
