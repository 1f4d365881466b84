/** A source of access tokens. */
export interface Credentials {
  /** Finishes a sign-in that this page load is the end of, if there is one. */
  arrive(): Promise<void>;
  current(): Promise<{ token: string; name?: string } | undefined>;
  signOut(): Promise<void>;
}
