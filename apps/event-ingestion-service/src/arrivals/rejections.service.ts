import { Clock, Database, Jobs, mendText, type RequestContext, type Trace } from '@assay/platform';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isObject } from '../intake/exact-json';
import { IntakeService } from '../intake/intake.service';
import type { RejectionList } from './arrivals.dto';
import {
  addRefusals,
  deleteRefusals,
  findRefusals,
  MAX_KINDS,
  type Refusals,
} from './rejections.queries';

const HOUR_MS = 3_600_000;
const HOURS_KEPT = 24;
const MAX_TYPE_LENGTH = 200;

const REASONS: Record<number, string> = {
  400: 'malformed_request',
  403: 'forbidden',
  408: 'request_timeout',
  413: 'payload_too_large',
  415: 'unsupported_media_type',
  429: 'rate_limited',
};

type Kind = Omit<Refusals, 'count' | 'last_seen_at'>;

/** The type that a refused event claims, with its unit's id left out if that is a word of it. */
function typeOf(given: unknown): string {
  if (!isObject(given) || typeof given.event_type !== 'string') return '';
  const { event_type, unit_id } = given;
  let type = event_type.slice(0, 2 * MAX_TYPE_LENGTH);
  if ((typeof unit_id === 'string' && unit_id !== '') || typeof unit_id === 'number') {
    const id = String(unit_id);
    if (type.toLowerCase().includes(id.toLowerCase())) {
      const escaped = id.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      type = type.replace(new RegExp(`(?<![a-z\\d])${escaped}(?![a-z\\d])`, 'gi'), '…');
    }
  }
  return mendText(type.slice(0, MAX_TYPE_LENGTH));
}

/** Counts refusals in memory, and adds them to the other replicas' once a second. */
@Injectable()
export class RejectionsService implements OnModuleInit, OnModuleDestroy {
  private readonly unsaved = new Map<string, Map<string, Refusals>>();
  /** A request whose one event is refused fails as well, and must not be counted twice. */
  private readonly countedByEvent = new WeakSet<Trace>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly http: HttpAdapterHost,
    intake: IntakeService,
    jobs: Jobs,
  ) {
    intake.onRefused(({ caller, trace }, given, { code }) => {
      this.countedByEvent.add(trace);
      const kind = { reason: code, event_type: typeOf(given), sender: caller.subject };
      this.count(caller.tenantId, { scope: 'event', ...kind });
    });
    jobs.every('save-rejections', 1000, () => this.saveAll());
    jobs.every('expire-rejections', 60_000, (job) =>
      database.run(job, (db) => deleteRefusals(db, this.since())),
    );
  }

  /** A hook sees what an interceptor does not: refusals by the gate and by the body parser. */
  onModuleInit(): void {
    this.http.httpAdapter
      .getInstance<FastifyInstance>()
      .addHook('onResponse', (request, reply, done) => {
        this.countRequest(request, reply.statusCode);
        done();
      });
  }

  /** A database that is down must not keep the service from stopping. */
  async onModuleDestroy(): Promise<void> {
    await this.saveAll().catch(() => undefined);
  }

  async list(ctx: RequestContext): Promise<RejectionList> {
    await this.save(ctx.tenantId);
    const since = this.since();
    const rows = await this.database.run(ctx, (db) => findRefusals(db, ctx.tenantId, since));
    return {
      data: rows.slice(0, MAX_KINDS).map((row) => ({
        ...row,
        event_type: row.event_type || null,
        sender: row.sender || null,
        last_seen_at: row.last_seen_at.toISOString(),
      })),
      since: since.toISOString(),
      truncated: rows.length > MAX_KINDS || rows.some(({ sender }) => sender === ''),
    };
  }

  private since(): Date {
    return new Date((Math.floor(this.clock.nowMs() / HOUR_MS) - HOURS_KEPT) * HOUR_MS);
  }

  private countRequest({ caller, method, route, trace }: FastifyRequest, status: number): void {
    const reason = REASONS[status];
    if (!reason || !caller || this.countedByEvent.has(trace)) return;
    // Every POST of this service brings events, but for management writes, which have dry runs.
    if (method !== 'POST' || route.policy?.dryRun) return;
    const kind = { reason, event_type: '', sender: caller.subject };
    this.count(caller.tenantId, { scope: 'request', ...kind });
  }

  private count(tenantId: string, kind: Kind, count = 1, last_seen_at = this.clock.now()): void {
    const kinds = this.unsaved.get(tenantId) ?? new Map<string, Refusals>();
    this.unsaved.set(tenantId, kinds);
    const key = [kind.scope, kind.reason, kind.sender, kind.event_type].join('\n');
    const known = kinds.get(key);
    if (known) {
      known.count += count;
      if (last_seen_at > known.last_seen_at) known.last_seen_at = last_seen_at;
    } else if (kinds.size < MAX_KINDS || kind.sender === '')
      kinds.set(key, { ...kind, count, last_seen_at });
    else this.count(tenantId, { ...kind, event_type: '', sender: '' }, count, last_seen_at);
  }

  private async saveAll(): Promise<void> {
    for (const tenantId of [...this.unsaved.keys()]) await this.save(tenantId);
  }

  private async save(tenantId: string): Promise<void> {
    const refusals = [...(this.unsaved.get(tenantId)?.values() ?? [])];
    if (!this.unsaved.delete(tenantId)) return;
    try {
      await this.database.run('save-rejections', (db) => addRefusals(db, tenantId, refusals));
    } catch (error) {
      for (const each of refusals) this.count(tenantId, each, each.count, each.last_seen_at);
      throw error;
    }
  }
}
