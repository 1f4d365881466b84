import type { EntityManager } from 'typeorm';

export interface Received {
  /** The same each time that this message is delivered or published again. */
  id: string;
  tenantId: string;
  topic: string;
  /** See `Delivery.writtenAt`. For a replayed dead letter, when it was set aside. */
  writtenAt: number;
  headers: Record<string, string>;
  value: Buffer;
}

/** A message that can never be handled as it is. */
export interface Rejection {
  message: Received;
  reason: string;
}

export interface Subscription {
  /** Also the Kafka consumer group. A new name starts from the oldest message. */
  name: string;
  topics: string[];
  /** Passes over messages before anything is read or recorded. */
  wants?(headers: Record<string, string>): boolean;
  /** The tenant that a topic is bound to. Otherwise the `tenant_id` header names it. */
  tenantOf?(topic: string): string | undefined;
  /** The `unitKey` of the unit that a message is about, if it can be told. */
  unitOf?(message: Received): string | undefined;
  /** Those of the rejections that are to become dead letters. Without this, all. */
  worthKeeping?(manager: EntityManager, rejections: Rejection[]): Promise<Rejection[]>;
  /**
   * Takes effect through `manager` alone, which makes it once for each message. What it returns,
   * or throws on a message by itself, becomes a dead letter. An outage is retried instead, and
   * a long wait for a lock defers the tenant's messages.
   */
  handle(manager: EntityManager, messages: Received[]): Promise<Rejection[] | undefined>;
}
