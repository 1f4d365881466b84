import type { Credentials } from './credentials';

const KEY = 'assay.token';

/** Without a provider: a token that is pasted, or comes in the link that `assay start` prints. */
export class GivenToken implements Credentials {
  /** Each tab stays with whom it began, whoever signs in to another. */
  private token = sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);

  arrive(): Promise<void> {
    // A fragment is never sent to a server, so it reaches no log.
    const token = new URLSearchParams(location.hash.slice(1)).get('token');
    if (token) {
      this.keep(token);
      history.replaceState(null, '', location.pathname + location.search);
    }
    return Promise.resolve();
  }

  keep(token: string): void {
    this.token = token;
    for (const storage of [sessionStorage, localStorage]) storage.setItem(KEY, token);
  }

  current(): ReturnType<Credentials['current']> {
    return Promise.resolve(this.token ? { token: this.token } : undefined);
  }

  signOut(): Promise<void> {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
    location.assign('/');
    return Promise.resolve();
  }
}
