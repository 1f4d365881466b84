import {
  type AcceptedEvent,
  ANSWER_JUDGED,
  ANSWER_REVIEWED,
  type ErasedSince,
  ErasedUnits,
  isAboutAny,
  linkRemover,
  possibleIdsIn,
  type Received,
  type Rejection,
  textOf,
  UNIT_TYPES,
  UNKNOWN_TENANT,
} from '@assay/events';
import { isUuid } from '@assay/config-validation';
import { groupBy, Metrics, traceFrom, Writes } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { CheckedEvent } from '../intake/check-event';
import { EventEntity } from '../intake/event.entity';
import { lockErasures } from './erasure.queries';
import { ErasureService } from './erasure.service';

export interface Inbound {
  message: Received;
  event: CheckedEvent;
}

/** Within what a date can hold, since a producer can give a message any time. */
const writtenAt = (message: Received) => Math.min(Math.max(message.writtenAt, 0), 8e15);

const unitsIn = ({ unit_type, unit_id, links = [] }: AcceptedEvent) => [
  { unit_type, unit_id },
  ...links,
];

function withoutErasedLinks({ message, event }: Inbound, isErased: ErasedSince): Inbound {
  const { links = [] } = event.accepted;
  const erased = links.filter((unit) => isErased(unit, writtenAt(message)));
  if (erased.length === 0) return { message, event };
  const accepted = { ...event.accepted, links: links.filter((unit) => !erased.includes(unit)) };
  return { message, event: { ...event, accepted, document: linkRemover(erased)(event.document) } };
}

/** Applies an erasure to the messages that were on an inbound topic when it was made. */
@Injectable()
export class InFlight {
  private readonly dropped;

  constructor(
    private readonly erasedUnits: ErasedUnits,
    private readonly erasure: ErasureService,
    private readonly writes: Writes,
    metrics: Metrics,
  ) {
    this.dropped = metrics.counter(
      'assay_erased_messages_total',
      'Inbound messages that were dropped, since their unit was erased while they were under way',
      [],
    );
  }

  /** The events that may be stored, in this same transaction. */
  async sift(db: EntityManager, inbound: Inbound[]): Promise<Inbound[]> {
    const kept: Inbound[] = [];
    for (const [tenantId, own] of groupBy(inbound, ({ message }) => message.tenantId)) {
      await lockErasures(db, tenantId, 'shared');
      if (!(await this.erasedUnits.anySince(db, tenantId, 0))) {
        kept.push(...own);
        continue;
      }
      const isErased = await this.eraseLinkedSessions(db, tenantId, own);
      for (const each of own) {
        const isGone =
          isErased(each.event, writtenAt(each.message)) ||
          (isErased(each.event, 0) && (await this.judgesErasedAnswer(db, each.event)));
        if (isGone) this.dropped.inc();
        else kept.push(withoutErasedLinks(each, isErased));
      }
    }
    return kept;
  }

  /** The rejections that may become dead letters. */
  async worthKeeping(
    db: EntityManager,
    rejections: Rejection[],
    unitOf: (message: Received) => string | undefined,
  ): Promise<Rejection[]> {
    for (const id of new Set(rejections.map(({ message }) => message.tenantId)))
      await lockErasures(db, id, 'shared');
    const kept: Rejection[] = [];
    for (const [id, own] of groupBy(rejections, ({ message }) => message.tenantId)) {
      const tenantId = id === UNKNOWN_TENANT ? null : id;
      const oldest = Math.min(...own.map(({ message }) => writtenAt(message)));
      const mayBeErased = await this.erasedUnits.anySince(db, tenantId, oldest);
      for (const rejection of own) {
        if (mayBeErased && (await this.namesErased(db, tenantId, rejection, unitOf)))
          this.dropped.inc();
        else kept.push(rejection);
      }
    }
    return kept;
  }

  private async namesErased(
    db: EntityManager,
    tenantId: string | null,
    { message, reason }: Rejection,
    unitOf: (message: Received) => string | undefined,
  ): Promise<boolean> {
    const letter = { ...message, reason, unitKey: unitOf(message) ?? null };
    const units = possibleIdsIn(textOf(letter)).flatMap((unit_id) =>
      UNIT_TYPES.map((unit_type) => ({ unit_type, unit_id })),
    );
    const isErased = await this.erasedUnits.lookUp(db, tenantId, units);
    return isAboutAny(
      letter,
      units.filter((unit) => isErased(unit, writtenAt(message))),
    );
  }

  /** The erasure of a user could not follow a link that was still under way, so this does. */
  private async eraseLinkedSessions(
    db: EntityManager,
    tenantId: string,
    inbound: Inbound[],
  ): Promise<ErasedSince> {
    const units = inbound.flatMap(({ event }) => unitsIn(event.accepted));
    const isErased = await this.erasedUnits.lookUp(db, tenantId, units);
    const sessions = new Map<string, Received>();
    for (const { message, event } of inbound) {
      const named = unitsIn(event.accepted);
      const isGone = (unit: (typeof named)[number]) => isErased(unit, writtenAt(message));
      if (!named.some((unit) => unit.unit_type === 'user' && isGone(unit))) continue;
      for (const unit of named)
        if (unit.unit_type === 'session' && !isGone(unit)) sessions.set(unit.unit_id, message);
    }
    if (sessions.size === 0) return isErased;

    await lockErasures(db, tenantId, 'alone');
    const write = await this.writes.join(db, { name: 'in-flight', tenantId, subject: 'system' });
    for (const [unit_id, { headers }] of sessions)
      await this.erasure.eraseIn(
        write,
        { unit_type: 'session', unit_id },
        traceFrom(headers).requestId,
      );
    return this.erasedUnits.lookUp(db, tenantId, units);
  }

  /** Ground truth can still give a verdict or a judge's score until the erasure reaches it. */
  private async judgesErasedAnswer(db: EntityManager, event: CheckedEvent): Promise<boolean> {
    const id = event.accepted.payload?.answer_event_id;
    if (![ANSWER_REVIEWED, ANSWER_JUDGED].includes(event.event_type) || !isUuid(id)) return false;
    return !(await db.existsBy(EventEntity, { tenantId: event.tenant_id, id: String(id) }));
  }
}
