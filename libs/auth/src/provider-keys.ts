import { createPublicKey, type KeyObject } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { unavailable } from '@assay/problem-details';
import { JwksClient } from 'jwks-rsa';
import { LRUCache } from 'lru-cache';

/** Bounds how long a key outlives its withdrawal. */
const KEEP_KEYS_MS = 10 * 60_000;
const KEEP_ABSENCE_MS = 10_000;
const BETWEEN_FETCHES_MS = 1000;

export interface ProviderKey {
  id: string | undefined;
  /** Only if the provider states it. */
  algorithm: string | undefined;
  key: KeyObject;
}

/** The signing keys that a provider publishes now. */
export async function fetchKeys(jwksUri: string): Promise<ProviderKey[]> {
  const keys = await new JwksClient({ jwksUri, timeout: 3000, cache: false }).getSigningKeys();
  return keys.map((each) => ({
    id: each.kid,
    algorithm: each.alg,
    key: createPublicKey(each.getPublicKey()),
  }));
}

/**
 * A provider's keys, fetched again when a token names a new one. jwks-rsa's own limit on fetches
 * turns callers away, so tokens of a retired key use it up and lock the new key out. Here a caller
 * waits for the next fetch instead, which all share.
 */
export class ProviderKeys {
  private keys: ProviderKey[] = [];
  private keptUntil = 0;
  /** Until when each id that was looked for in vain is not looked for again. */
  private readonly absent = new LRUCache<string, number>({ max: 1000 });
  private running: Promise<void> | undefined;
  private next: Promise<void> | undefined;
  private pause: Promise<unknown> = Promise.resolve();

  constructor(private readonly jwksUrl: string) {}

  /** A token may leave the id out if the provider has only one key. */
  async find(id: string | undefined, now: number): Promise<KeyObject | undefined> {
    const known = () =>
      now < this.keptUntil
        ? this.keys.find((key) => (id === undefined ? this.keys.length === 1 : key.id === id))?.key
        : undefined;
    if (known() || now < (this.absent.get(id ?? '') ?? 0)) return known();
    await this.running;
    // A fetch that was already running may have set out before the key was published.
    if (!known()) await this.fetchSoon(now);
    if (!known()) this.absent.set(id ?? '', now + KEEP_ABSENCE_MS);
    return known();
  }

  private fetchSoon(now: number): Promise<void> {
    return (this.next ??= this.pause.then(() => {
      this.next = undefined;
      this.running = this.fetch(now).finally(() => (this.running = undefined));
      this.pause = Promise.allSettled([this.running, sleep(BETWEEN_FETCHES_MS, 0, { ref: false })]);
      return this.running;
    }));
  }

  private async fetch(now: number): Promise<void> {
    this.keys = await fetchKeys(this.jwksUrl).catch((error: unknown) => {
      throw unavailable('Identity provider temporarily unavailable', error);
    });
    this.keptUntil = now + KEEP_KEYS_MS;
  }
}
