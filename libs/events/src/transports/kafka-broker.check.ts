import { advice, type Check, Clock, fault, type Finding, ok, withDeadline } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { type Admin, ConfigResourceTypes } from 'kafkajs';
import type { BusSettings } from '../bus-settings';
import { TOPICS } from '../envelope';
import { createKafkaClient } from './kafka-client';
import { MAX_MESSAGE_BYTES, newTopic, withAdmin } from './kafka-topics';

const DEADLINE_MS = 15_000;

/** kafkajs wraps most causes in a plain error, so only its words tell them apart. The first match counts. */
const REMEDIES: [RegExp, string][] = [
  [
    /altnames/i,
    'Name the broker in KAFKA_BROKERS, and in its advertised.listeners, as its certificate does.',
  ],
  [/certificate has expired/i, "Renew the broker's certificate."],
  [
    /alert (bad certificate|certificate|unknown ca)/i,
    'Set KAFKA_SSL_CERT and KAFKA_SSL_KEY to a client certificate that the broker trusts.',
  ],
  [
    /self.signed|unable to (get|verify)/i,
    "Set KAFKA_SSL_CA to the PEM text of the authority that signed the broker's certificate.",
  ],
  [
    /before secure TLS|wrong version number/i,
    "That port does not speak TLS. Name the broker's TLS port in KAFKA_BROKERS, or unset KAFKA_SSL.",
  ],
  [
    /support the requested SASL mechanism/i,
    "Set KAFKA_SASL_MECHANISM to one of the broker's sasl.enabled.mechanisms.",
  ],
  [
    /current SASL state/i,
    "That port takes no SASL. Name the broker's SASL port in KAFKA_BROKERS, or unset the KAFKA_SASL_ settings.",
  ],
  [
    /oauth|token/i,
    'Check the OAUTH_ settings, and that the broker expects the issuer, audience and scope of their tokens.',
  ],
  [/authentication failed/i, 'Correct KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.'],
  [
    /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNREACH|Connection timeout/i,
    "Check KAFKA_BROKERS, that the broker is running, and that this machine can reach the addresses in the broker's advertised.listeners.",
  ],
];

/** A broker that wants TLS or SASL, and does not get it, hangs up without a word. */
function remedyFor(cause: string, { KAFKA_SSL, KAFKA_SASL_MECHANISM }: BusSettings): string {
  const unset = [
    ...(KAFKA_SSL ? [] : ['TLS (KAFKA_SSL=true)']),
    ...(KAFKA_SASL_MECHANISM ? [] : ['a sign-in (KAFKA_SASL_MECHANISM)']),
  ];
  return (
    REMEDIES.find(([pattern]) => pattern.test(cause))?.[1] ??
    `Check that KAFKA_BROKERS names a Kafka port${unset.length > 0 ? `, and whether that wants ${unset.join(' or ')}` : ''}.`
  );
}

/** The protocol's name for the broker's refusal, if that is what the error is. */
function refusalIn(error: unknown): string | undefined {
  const { type, errors } = error as { type?: string; errors?: { type?: string }[] };
  return type ?? errors?.[0]?.type;
}

async function checkCreation(admin: Admin, topic: string, settings: BusSettings): Promise<Finding> {
  try {
    const topics = [newTopic(topic, settings)];
    await admin.createTopics({ topics, validateOnly: true, waitForLeaders: false });
    return ok(`The topic ${topic} will be created when it is first needed.`);
  } catch (error) {
    const refusal = refusalIn(error);
    if (!refusal) throw error;
    return fault(
      `The topic ${topic} is missing or hidden from this user, and the broker refuses to create it: ${refusal}.`,
      refusal.includes('AUTHORIZATION')
        ? `Create it with max.message.bytes=${MAX_MESSAGE_BYTES}, and let this user describe, read and write it.`
        : 'Set KAFKA_REPLICATION_FACTOR and KAFKA_PARTITIONS to what the cluster allows, or create it yourself.',
    );
  }
}

async function checkSize(admin: Admin, topic: string): Promise<Finding> {
  const remedy = `Set its max.message.bytes to ${MAX_MESSAGE_BYTES}.`;
  try {
    const { resources } = await admin.describeConfigs({
      resources: [
        { type: ConfigResourceTypes.TOPIC, name: topic, configNames: ['max.message.bytes'] },
      ],
      includeSynonyms: false,
    });
    const bytes = Number(resources[0]?.configEntries[0]?.configValue);
    return bytes >= MAX_MESSAGE_BYTES
      ? ok(`The topic ${topic} exists, and takes the largest event.`)
      : advice(
          `The topic ${topic} takes ${bytes} bytes, so it would refuse a large event.`,
          remedy,
        );
  } catch (error) {
    if (!refusalIn(error)) throw error;
    return advice(`The topic ${topic} exists, but this user may not read its size limit.`, remedy);
  }
}

async function inspect(admin: Admin, settings: BusSettings): Promise<Finding[]> {
  const existing = await admin.listTopics();
  const findings = [ok('It answers, and accepts this client.')];
  for (const name of settings.topics) {
    const topic = settings.kafkaTopic(name);
    if (!existing.includes(topic)) findings.push(await checkCreation(admin, topic, settings));
    else if (name === TOPICS.events || name === TOPICS.inbound)
      findings.push(await checkSize(admin, topic));
    else findings.push(ok(`The topic ${topic} exists.`));
  }
  return findings;
}

export const brokerCheck: Check<BusSettings> = {
  subject: 'broker',
  async *run({ service, settings }) {
    if (!settings.KAFKA_BROKERS) return;
    const kafka = createKafkaClient(service.name, settings, new Clock(), () => undefined);
    const inspection = withAdmin(kafka, (admin) => inspect(admin, settings));
    yield* await withDeadline(inspection, DEADLINE_MS, 'Broker').catch((error: unknown) => {
      const cause = messageOf(error).replace(/\s+/g, ' ').trim();
      return [
        fault(`Cannot use the broker at KAFKA_BROKERS: ${cause}.`, remedyFor(cause, settings)),
      ];
    });
  },
};
