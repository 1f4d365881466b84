import { type Caller, DEFAULT_CLAIMS, hasRole, identityOf, type Role } from '@assay/auth/identity';
import { jwtDecode } from 'jwt-decode';
import type { ConsoleConfig, Service } from '../../config';
import { Store } from '../store';
import { GivenToken } from './given-token';
import { OpenId } from './open-id';

export interface Person extends Caller {
  name: string;
}

interface SessionState {
  person?: Person;
  /** A service has turned the token down. The pages stay, with what was typed in them. */
  expired?: boolean;
  problem?: string;
}

/** Who is signed in. The token is only read here, to choose what to show: the services verify it. */
class Session extends Store<SessionState> {
  credentials: GivenToken | OpenId = new GivenToken();
  private config?: ConsoleConfig;
  private lastToken = '';

  async start(): Promise<ConsoleConfig> {
    const response = await fetch('/config.json');
    if (!response.ok) throw new Error(`The console's server answered ${response.status}.`);
    const config = (this.config = (await response.json()) as ConsoleConfig);
    // With a provider, a link cannot sign anyone in: it could put them in its sender's tenant.
    if (config.oidc) this.credentials = new OpenId(config.oidc);
    const arrive = () => this.signIn(() => this.credentials.arrive());
    // Opening the link in a tab that already shows the console loads nothing.
    addEventListener('hashchange', () => void (location.hash.includes('token=') && arrive()));
    await arrive();
    return config;
  }

  /** Takes a step that should yield a token, and goes on as the person whom that names. */
  async signIn(step: () => unknown): Promise<void> {
    try {
      await step();
      const current = await this.credentials.current();
      if (!current) return;
      const [before, person] = [this.state.person, this.read(current.token, current.name)];
      // Nothing that was read for one person may be shown to the next.
      if (before && (before.subject !== person.subject || before.tenantId !== person.tenantId))
        location.reload();
      else this.update({ person, expired: false, problem: undefined });
    } catch (error) {
      this.update({ problem: (error as Error).message });
    }
  }

  async token(): Promise<string> {
    return (this.lastToken = (await this.credentials.current())?.token ?? '');
  }

  /** A late refusal of an earlier token says nothing about the present one. */
  expire(authorization: string | null): void {
    if (authorization === `Bearer ${this.lastToken}` && !this.state.expired)
      this.update({ expired: true });
  }

  get person(): Person {
    if (!this.state.person) throw new Error('Nobody is signed in.');
    return this.state.person;
  }

  may(...roles: Role[]): boolean {
    return hasRole(this.person, ...roles);
  }

  has(service: Service): boolean {
    return this.config?.services.includes(service) ?? false;
  }

  private read(token: string, name?: string): Person {
    let claims: Record<string, unknown>;
    try {
      claims = jwtDecode(token);
    } catch {
      throw new Error('The access token is not a JSON Web Token.');
    }
    const rules = this.config?.claims ?? DEFAULT_CLAIMS;
    const identity = identityOf(claims, rules);
    if (!identity.tenantId)
      throw new Error(
        `The token has no claim "${rules.tenant}", and the console has no DEFAULT_TENANT.`,
      );
    return { ...identity, tenantId: identity.tenantId, name: name ?? identity.subject };
  }
}

export const session = new Session({});
