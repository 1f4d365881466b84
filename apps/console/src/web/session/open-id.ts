import { type User, UserManager } from 'oidc-client-ts';
import type { OidcConfig } from '../../config';
import type { Credentials } from './credentials';

const CALLBACK_PATH = '/callback';
const RENEW_WITHIN_SECONDS = 30;

/** OpenID Connect's code flow with PKCE. Tokens are kept for the life of the tab. */
export class OpenId implements Credentials {
  private readonly manager: UserManager;
  private renewal?: Promise<User | null>;

  constructor({ issuer, clientId, scope, audience, resource }: OidcConfig) {
    this.manager = new UserManager({
      authority: issuer,
      client_id: clientId,
      scope,
      resource,
      redirect_uri: location.origin + CALLBACK_PATH,
      post_logout_redirect_uri: `${location.origin}/`,
      extraQueryParams: audience ? { audience } : {},
      extraTokenParams: resource ? { resource } : {},
      // Timers stop while a laptop sleeps, so a token is renewed when it is asked for instead.
      automaticSilentRenew: false,
      requestTimeoutInSeconds: 15,
    });
  }

  async signIn(): Promise<void> {
    await this.manager.metadataService.getMetadata().catch((cause: unknown) => {
      throw new Error(
        `The identity provider at ${this.manager.settings.authority} cannot be reached.`,
        { cause },
      );
    });
    await this.manager.signinRedirect({ state: location.pathname + location.search });
  }

  async signInWithoutLeaving(): Promise<void> {
    await this.manager.signinPopup({ popupAbortOnClose: true });
  }

  async arrive(): Promise<void> {
    if (location.pathname !== CALLBACK_PATH) return;
    const callback = location.href;
    history.replaceState(null, '', '/');
    const user = await this.manager.signinCallback(callback);
    if (typeof user?.state === 'string')
      history.replaceState(null, '', location.origin + user.state);
  }

  async current(): ReturnType<Credentials['current']> {
    let user = await this.manager.getUser();
    if (user?.refresh_token && (user.expires_in ?? Infinity) < RENEW_WITHIN_SECONDS)
      user = (await this.renew()) ?? user;
    return user ? { token: user.access_token, name: user.profile.name } : undefined;
  }

  async signOut(): Promise<void> {
    try {
      await this.manager.signoutRedirect();
    } catch {
      // Not every provider has a page for it.
      await this.manager.removeUser();
      location.assign('/');
    }
  }

  /** One at a time: a provider that rotates refresh tokens takes a second use for a theft. */
  private renew(): Promise<User | null> {
    const { resource } = this.manager.settings;
    return (this.renewal ??= this.manager
      .signinSilent({ resource })
      .catch(() => null)
      .finally(() => (this.renewal = undefined)));
  }
}
