import { AssayError, isPassing, unwrap } from './assay-error';
import { type Connection, ingestionApi, type IngestionSchemas, randomUuid } from './connection';

type NewEvent = IngestionSchemas['NewEvent'];
export type BufferedEvent = NewEvent & { event_id: string };

/** Events that the buffer has given up on. With their ids, they are safe to log again. */
export interface EventFailure {
  events: BufferedEvent[];
  error: Error;
}

export interface EventBufferOptions extends Connection {
  /** Sends when this many are waiting. Default: 100. */
  batchSize?: number;
  /** Sends at the latest after this long. Default: 1,000. */
  flushIntervalMs?: number;
  /** Tries of one batch, with waits that double from 250 ms to 30 s. Default: 8. */
  maxAttempts?: number;
  /** Further events fail at once. Default: 100,000. */
  maxBuffered?: number;
  /** Default: `console.error`. */
  onFailure?: (failure: EventFailure) => void;
  sleep?: (ms: number) => Promise<unknown>;
}

/** Even at three bytes a character, a batch stays under the service's 10 MiB. */
const MAX_BATCH_CHARACTERS = 2_000_000;
const TIMEOUT_MS = 15_000;

const report = ({ events, error }: EventFailure) =>
  console.error(`Assay: ${events.length} event(s) were not delivered: ${error.message}`);
const wait = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Logs events in the background: in batches, in order, and under ids that make a retry harmless. */
export class EventBuffer {
  private readonly api;
  private readonly options;
  /** As JSON, so that a caller who goes on to change an object does not change its event. */
  private readonly waiting: string[] = [];
  private sending = Promise.resolve();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private closed = false;

  constructor({
    batchSize = 100,
    flushIntervalMs = 1000,
    maxAttempts = 8,
    maxBuffered = 100_000,
    onFailure = report,
    sleep = wait,
    ...connection
  }: EventBufferOptions) {
    this.options = {
      batchSize: Math.min(batchSize, 1000),
      flushIntervalMs,
      maxAttempts,
      maxBuffered,
      onFailure,
      sleep,
    };
    this.api = ingestionApi(connection);
  }

  /** Returns the event's id. Its `timestamp` defaults to now. */
  log(given: Omit<NewEvent, 'timestamp'> & { timestamp?: string }): string {
    if (this.closed) throw new Error('The event buffer is closed');
    const event = {
      ...given,
      event_id: given.event_id ?? randomUuid(),
      timestamp: given.timestamp ?? new Date().toISOString(),
    };
    if (this.waiting.length >= this.options.maxBuffered)
      this.fail([event], new Error('The event buffer is full'));
    else if (this.waiting.push(JSON.stringify(event)) === this.options.batchSize) void this.flush();
    else this.timer ??= setTimeout(() => void this.flush(), this.options.flushIntervalMs);
    return event.event_id;
  }

  /** Resolves when every event logged so far is accepted, or has gone to `onFailure`. */
  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.sending = this.sending.then(async () => {
      while (this.waiting.length > 0) await this.send(this.takeBatch());
    });
    return this.sending;
  }

  close(): Promise<void> {
    this.closed = true;
    return this.flush();
  }

  private takeBatch(): BufferedEvent[] {
    let characters = 0;
    const end = this.waiting.findIndex(
      (json, index) =>
        index === this.options.batchSize || (characters += json.length) > MAX_BATCH_CHARACTERS,
    );
    return this.waiting
      .splice(0, end < 0 ? Infinity : Math.max(end, 1))
      .map((json) => JSON.parse(json) as BufferedEvent);
  }

  private async send(batch: BufferedEvent[]): Promise<void> {
    let events = batch;
    for (let attempt = 1; ; attempt++) {
      let obstacle: { error: Error; seconds: number };
      try {
        const call = this.api.POST('/api/v1/events/batch', {
          body: { events },
          signal: AbortSignal.timeout(TIMEOUT_MS),
        });
        events = this.keepLimited(events, (await unwrap(call)).errors ?? []);
        if (events.length === 0) return;
        obstacle = {
          error: new Error('Too many events from this unit'),
          seconds: Number((await call).response.headers.get('ratelimit-reset')),
        };
      } catch (error) {
        obstacle = {
          error: error as Error,
          seconds: error instanceof AssayError ? Number(error.headers.get('retry-after')) : 0,
        };
      }
      if (attempt >= this.options.maxAttempts || !isPassing(obstacle.error)) {
        this.fail(events, obstacle.error);
        return;
      }
      const backOff = Math.min(30_000, 250 * 2 ** (attempt - 1)) * (0.5 + Math.random() / 2);
      await this.options.sleep(Math.max(backOff, obstacle.seconds * 1000 || 0));
    }
  }

  /** Reports the events that were refused for good, and returns those that were only too early. */
  private keepLimited(
    events: BufferedEvent[],
    errors: NonNullable<IngestionSchemas['BatchReceipt']['errors']>,
  ): BufferedEvent[] {
    return errors.flatMap(({ index, error, message }) => {
      const refused = events.slice(index, index + 1);
      if (error === 'rate_limited') return refused;
      this.fail(refused, new Error(`${error}: ${message}`));
      return [];
    });
  }

  private fail(events: BufferedEvent[], error: Error): void {
    try {
      this.options.onFailure({ events, error });
    } catch {
      // A faulty handler must not stop the events behind these.
      report({ events, error });
    }
  }
}
