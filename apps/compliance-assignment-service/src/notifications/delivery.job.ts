import { Clock, Database, Jobs, Logger, mendText, type Origin } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { createTransport } from 'nodemailer';
import type { EntityManager } from 'typeorm';
import { publicId } from '../api/ids';
import { isTargeted } from '../assignments/audience.queries';
import { ComplianceSettings } from '../settings';
import { compose } from './compose';
import { claimDelivery, type Delivery, type Outcome, saveOutcome } from './delivery.queries';
import { needsNoNotice } from './steps/window-step';

const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 5 * 60_000;
const TIMEOUTS = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 20_000 };

async function reasonToCancel(db: EntityManager, delivery: Delivery): Promise<string | undefined> {
  const { kind, state, madeUp, assignmentState, person } = delivery;
  if (needsNoNotice(delivery))
    return madeUp ? 'The course has been completed' : `The window is ${state}`;
  // A missed window is not withdrawn, so its state does not show that they have gone.
  if (!(await isTargeted(db, delivery, person.key))) return 'The person has left';
  if (assignmentState !== 'active') return `The assignment is ${assignmentState}`;
  if (delivery.deadlineHasMoved) return 'The deadline has moved';
  return kind === 'reminder' && delivery.hasLaterReminder ? 'A later reminder is due' : undefined;
}

/** A refusal of this recipient or this message. A wrong password or sender can be put right. */
function isFinal(error: unknown): boolean {
  const { responseCode = 0, command } = error as { responseCode?: number; command?: string };
  return (
    responseCode >= 500 && responseCode !== 530 && (command === 'RCPT TO' || command === 'DATA')
  );
}

/** A full mailbox or greylisting, which says nothing about the next mail. 421 closes the service. */
function isAboutRecipient(error: unknown): boolean {
  const { responseCode = 0, command } = error as { responseCode?: number; command?: string };
  return command === 'RCPT TO' && responseCode >= 450 && responseCode < 500;
}

/** Sends notifications one at a time, taking the tenants in turn. */
@Injectable()
export class DeliveryJob implements OnApplicationShutdown {
  private readonly smtp;
  private lastTenant = '';

  constructor(
    private readonly database: Database,
    private readonly settings: ComplianceSettings,
    private readonly clock: Clock,
    private readonly logger: Logger,
    jobs: Jobs,
  ) {
    const url = settings.SMTP_URL;
    this.smtp = url
      ? createTransport({ url, pool: true, maxConnections: 1, maxRequeues: 0, ...TIMEOUTS })
      : undefined;
    jobs.every('deliver-notifications', 1000, (job) => this.deliverNext(job));
  }

  onApplicationShutdown(): void {
    this.smtp?.close();
  }

  /** The row stays locked while its mail is sent, so no other replica can send it too. */
  private deliverNext(job: Origin): Promise<boolean> {
    return this.database.transaction(job, async (db) => {
      const now = this.clock.now();
      const delivery =
        (await claimDelivery(db, this.lastTenant, now)) ?? (await claimDelivery(db, '', now));
      if (!delivery) return false;
      this.lastTenant = delivery.tenantId;
      const outcome = await this.deliver(db, delivery);
      await saveOutcome(db, delivery, outcome, this.clock.now());
      // A mail server that is down is tried once a second, not once for each waiting mail.
      return !outcome.serverIsDown;
    });
  }

  private async deliver(db: EntityManager, delivery: Delivery): Promise<Outcome> {
    const reason = await reasonToCancel(db, delivery);
    if (reason) return { status: 'cancelled', reason };
    const recipient = delivery.audience === 'user' ? delivery.person : delivery.manager;
    if (!recipient?.active) return { status: 'failed', reason: 'The person has no active manager' };

    const { subject, text } = compose(delivery, recipient);
    const about = { recipient, subject };
    if (!this.smtp) return { ...about, status: 'recorded', reason: 'SMTP_URL is not set' };
    if (!recipient.email)
      return { ...about, status: 'failed', reason: 'The recipient has no email address' };
    const id = publicId('ntf', delivery.id);
    const from = this.settings.MAIL_FROM;
    try {
      await this.smtp.sendMail({
        from,
        to: { name: recipient.name ?? '', address: recipient.email },
        subject,
        text,
        // The same on every attempt, so that a copy sent after a crash is known for one.
        messageId: `<${id}@${from.replace(/^.*@|>$/g, '')}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      return { ...about, status: 'sent', attempted: true };
    } catch (error) {
      this.logger.warn(
        { notification: id, code: (error as { code?: string }).code },
        'mail not sent',
      );
      const failure = {
        ...about,
        attempted: true,
        reason: mendText(messageOf(error)).slice(0, 500),
      };
      if (isFinal(error)) return { ...failure, status: 'failed' };
      const wait = Math.min(FIRST_RETRY_MS * 2 ** delivery.attempts, LONGEST_RETRY_MS);
      const retryAt = new Date(this.clock.nowMs() + wait);
      return { ...failure, status: 'pending', retryAt, serverIsDown: !isAboutRecipient(error) };
    }
  }
}
