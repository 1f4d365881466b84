import { advice, type Check, fault, type Finding, ok, queryRow, sql } from '@assay/platform';
import type { EntityManager } from 'typeorm';
import type { BusSettings } from '../bus-settings';
import { DeadLetterEntity } from '../dead-letters/dead-letter.entity';
import { isExperimentEvent, type Receiver } from './receivers';
import { WEBHOOK_CONSUMER } from './webhook-queue';
import { backlogs } from './webhooks.queries';

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

const REMEDIES: [RegExp, string][] = [
  [/redirect/, 'Set its url to the address that it redirects to.'],
  [/answered 40[013]/, 'Check that the receiver has the same secret, and that its clock is right.'],
  [/answered 4(04|05|10)/, 'Correct its url, or remove the entry.'],
  [/answered/, "Look in the receiver's log. Assay keeps trying for three days."],
  [/ALTNAME|EXPIRED/, "Renew the receiver's certificate, with the url's host among its names."],
  [/CERT|SIGNATURE/, "Name a file with its certificate's authority in NODE_EXTRA_CA_CERTS."],
];
const UNREACHABLE =
  'Check its url, that it is running, and that the network lets this service out.';

function* doubtsAbout(receiver: Receiver, name: string, all: Receiver[]): Generator<Finding> {
  const { protocol, hostname } = new URL(receiver.url);
  if (protocol === 'http:' && !LOOPBACK.test(hostname))
    yield advice(`${name} is sent events unencrypted.`, 'Give it an https:// url.');
  if (all.some(({ tenant, key }) => tenant !== receiver.tenant && key.equals(receiver.key)))
    yield advice(
      `${name} has the secret of another tenant's receiver, so each can forge the other's webhooks.`,
      'Give each its own.',
    );
  if (receiver.types.some(isExperimentEvent))
    yield advice(
      `${name} names an experiment event in its types, but gets all of those in any case.`,
      'Name only compliance and ground-truth events there.',
    );
}

/** The database check reports a table that is missing or closed to this role. */
async function isReadable(db: EntityManager): Promise<boolean> {
  const row = await queryRow<{ may: boolean | null }>(
    db,
    sql`SELECT has_table_privilege(to_regclass('webhook_deliveries'), 'SELECT') AS may`,
  );
  return row?.may === true;
}

/** It calls no receiver. What it knows of them, it has from the service's own attempts. */
export const webhooksCheck: Check<BusSettings> = {
  subject: 'webhooks',
  async *run({ db, settings: { WEBHOOKS: receivers = [] } }) {
    const stored = db && (await isReadable(db)) ? db : undefined;
    const waiting = stored ? await backlogs(stored) : [];
    for (const [index, receiver] of receivers.entries()) {
      const name = `Entry ${index + 1} of WEBHOOKS (receiver ${receiver.id})`;
      const backlog = waiting.find((each) => each.receiver === receiver.id);
      const failure = backlog?.lastFailure;
      yield failure
        ? fault(
            `${name} is failing: ${failure}. Webhooks waiting: ${backlog.count}.`,
            REMEDIES.find(([pattern]) => pattern.test(failure))?.[1] ?? UNREACHABLE,
          )
        : ok(`${name} is valid, and has no failed webhook waiting. Nothing was sent to it.`);
      yield* doubtsAbout(receiver, name, receivers);
    }
    const letters = await stored?.countBy(DeadLetterEntity, { consumer: WEBHOOK_CONSUMER });
    if (letters)
      yield advice(
        `Webhooks that were never delivered: ${letters}.`,
        "Replay or discard them among the service's dead letters, as docs/webhooks.md says.",
      );
  },
};
