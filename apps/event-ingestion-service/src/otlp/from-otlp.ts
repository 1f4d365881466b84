// Spans and log records as our events. What is wrong with an event is `checkEvent`'s to say.
import { derivedUuid, type UnitReference } from '@assay/events';
import { mendText } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import { numberIn, textIn } from './conventions';
import { DETAILS_EVENT, type Exchange, exchangeIn, holdsMessages } from './conversation';
import { describeCall } from './model-call';
import type { Prices } from './prices';
import { type Located, type LogRecord, MAX_RECORDS, type Occurrence, type Span } from './records';
import {
  completed,
  groupBy,
  isKnown,
  People,
  type Person,
  personIn,
  spanKey,
  SpanTree,
} from './traces';

export const LLM_CALL = 'custom.llm_call';

interface Content {
  event_type: string;
  context?: Record<string, unknown>;
  /** Intake drops a null. */
  metrics?: Record<string, number | null>;
  payload?: Record<string, unknown>;
}

export interface OtlpEvent extends Content, Partial<UnitReference> {
  event_id: string;
  timestamp: string;
  links?: UnitReference[];
}

/** A span's bid to be the one that reports a call; see `SpanClaims`. */
export interface Claim {
  key: string;
  /** The key of the span around it that may report the same call. */
  wrapper?: string;
}

export interface Draft {
  /** The span or log record that it comes from. */
  record: Located;
  event: OtlpEvent;
  claim?: Claim;
}

export interface Translation {
  drafts: Draft[];
  warnings: Set<string>;
}

export const callIdOf = (record: Located): string => derivedUuid('otlp', spanKey(record));

/** Everything that an event takes from the record that it is made of. */
interface Source {
  record: Located;
  person: Person;
  receivedAt: string;
}

function timestampOf(nanos: bigint): string {
  const micros = String((nanos / 1000n) % 1000n).padStart(3, '0');
  return `${new Date(Number(nanos / 1_000_000n)).toISOString().slice(0, -1)}${micros}Z`;
}

function draftOf(
  { record, person, receivedAt }: Source,
  id: string,
  time: bigint,
  { event_type, context, metrics, payload }: Content,
  claim?: Claim,
): Draft {
  const { user } = person;
  const session = person.session ?? person.conversation;
  const event: OtlpEvent = {
    event_id: id,
    event_type,
    unit_type: !user && session ? 'session' : 'user',
    unit_id: user ?? session,
    timestamp: time > 0n ? timestampOf(time) : receivedAt,
    links: user && session ? [{ unit_type: 'session', unit_id: session }] : undefined,
    context: {
      // Capture pairs a question with its answer by the session.
      session_id: session ?? ((event_type === 'message_sent' && record.traceId) || undefined),
      service: textIn(record.resource, 'service'),
      trace_id: record.traceId || undefined,
      span_id: record.spanId || undefined,
      ...context,
    },
    metrics,
    payload,
  };
  return { record, event, claim };
}

/** Fits an event in any script. A question that was refused would leave its answer to another. */
const MAX_TEXT_LENGTH = 100_000;

const fitted = (text: string) =>
  mendText(text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text);

interface Said {
  exchange: Exchange;
  /** The same for a call's span and for its log records, so a turn that both carry is stored once. */
  key: string;
  askedAt: bigint;
  answeredAt: bigint;
  context: Content['context'];
}

function turnsOf(source: Source, said: Said, claim?: Claim): Draft[] {
  const turn = (sender: string, text: string | undefined, time: bigint) => {
    if (text === undefined) return [];
    const content = {
      event_type: 'message_sent',
      context: said.context,
      payload: { sender, message_text: fitted(text) },
    };
    return [draftOf(source, derivedUuid('otlp', said.key, sender), time, content, claim)];
  };
  return [
    ...turn('user', said.exchange.question, said.askedAt),
    ...turn('bot', said.exchange.answer, said.answeredAt),
  ];
}

const EVALUATION = 'gen_ai.evaluation.result';
const FLAG_EVALUATIONS = ['feature_flag.evaluation', 'feature_flag'];

/** An evaluation of an answer, or of a feature flag. */
export const isOutcome = ({ name }: Occurrence) =>
  name === EVALUATION || FLAG_EVALUATIONS.includes(name);

function evaluationOf({ attributes }: Occurrence, warnings: Set<string>): Content {
  const name = textIn(attributes, 'evaluationName');
  const explanation = attributes.get('gen_ai.evaluation.explanation');
  if (!name) warnings.add('An evaluation has no gen_ai.evaluation.name, so its score is left out');
  return {
    event_type: 'custom.evaluation',
    context: {
      evaluation: name,
      label: textIn(attributes, 'evaluationLabel'),
      response_id: textIn(attributes, 'responseId'),
      error_type: textIn(attributes, 'errorType'),
    },
    metrics: name ? { [name]: numberIn(attributes, 'evaluationScore') ?? null } : undefined,
    payload: typeof explanation === 'string' ? { explanation: fitted(explanation) } : undefined,
  };
}

const exposureOf = ({ attributes }: Occurrence): Content => ({
  event_type: 'custom.exposure',
  context: {
    flag_key: textIn(attributes, 'flagKey'),
    variant: textIn(attributes, 'flagVariant'),
    reason: textIn(attributes, 'flagReason'),
    provider: textIn(attributes, 'flagProvider'),
  },
});

function outcomeOf(source: Source, id: string, event: Occurrence, warnings: Set<string>): Draft {
  if (event.name === EVALUATION)
    return draftOf(source, id, event.time, evaluationOf(event, warnings));
  // A flag's targeting key does not say what it is the id of, so it is the last resort.
  const person = isKnown(source.person)
    ? source.person
    : { user: textIn(event.attributes, 'flagTarget') };
  return draftOf({ ...source, person }, id, event.time, exposureOf(event));
}

export function fromSpans(spans: Span[], prices: Prices, receivedAt: string): Translation {
  if (spans.flatMap(({ events }) => events.filter(isOutcome)).length > MAX_RECORDS)
    throw tooLarge(`A request may hold ${MAX_RECORDS} evaluations`);
  const tree = new SpanTree(spans);
  const people = new People(spans);
  const warnings = new Set<string>();

  function callOf(span: Span, source: Source): Draft[] {
    const wrapperId = tree.possibleWrapperOf(span);
    const claimTo = (what: string): Claim => ({
      key: spanKey(span) + what,
      wrapper: wrapperId && span.traceId + wrapperId + what,
    });
    const { context, metrics } = describeCall(span, prices);
    const content = { event_type: LLM_CALL, context, metrics };
    // A span without a unit must not take the place of one that has it.
    const claim = claimTo(isKnown(source.person) ? ' call' : ' stray');
    const end = span.end || span.start;
    const call = draftOf(source, callIdOf(span), end, content, claim);
    // The attempt that follows a failure asks the same question again.
    if (metrics.error || context.operation === 'embeddings' || !call.event.unit_id) return [call];

    const exchange = exchangeIn(span.attributes, span.events, span.lostAttributes);
    if (exchange.doubt) warnings.add(exchange.doubt);
    const said = {
      exchange,
      key: spanKey(span),
      askedAt: span.start || end,
      answeredAt: end,
      context: { model: context.model, provider: context.provider },
    };
    // A claim of their own, since of two spans of a call only one may have the messages.
    return [call, ...turnsOf(source, said, claimTo(' turns'))];
  }

  const drafts = spans.flatMap((span) => {
    const isCall = tree.roleOf(span) === 'call';
    if (!isCall && !span.events.some(isOutcome)) return [];
    const around = tree.ancestorsOf(span).map((ancestor) => people.namedBy(ancestor));
    const source = { record: span, person: people.of(span, around), receivedAt };
    const outcomes = span.events.flatMap((event, index) => {
      if (!isOutcome(event)) return [];
      const person = completed(personIn(event.attributes), source.person);
      const id = derivedUuid('otlp', spanKey(span), String(index));
      return outcomeOf({ ...source, person }, id, event, warnings);
    });
    return isCall ? [...callOf(span, source), ...outcomes] : outcomes;
  });
  return { drafts, warnings };
}

/** A log record has no id, so all that it says stands for one. */
const contentIdOf = (record: LogRecord, people: People) =>
  derivedUuid(
    'otlp',
    spanKey(record),
    record.name,
    String(record.time),
    JSON.stringify([[...record.attributes], record.body, people.namedBy(record)]),
  );

/** `callers` are the people of the stored calls that the records name, by `callIdOf`. */
export function fromLogRecords(
  records: LogRecord[],
  callers: ReadonlyMap<string, Person>,
  receivedAt: string,
): Translation {
  const people = new People(records);
  const warnings = new Set<string>();
  const sourceOf = (record: LogRecord, caller?: Person) => ({
    record,
    person: people.of(record, [caller]),
    receivedAt,
  });

  const outcomes = records
    .filter(isOutcome)
    .map((record) =>
      outcomeOf(
        sourceOf(record, callers.get(callIdOf(record))),
        contentIdOf(record, people),
        record,
        warnings,
      ),
    );

  const calls = groupBy(records.filter(holdsMessages), (record) =>
    record.spanId ? spanKey(record) : contentIdOf(record, people),
  );
  const turns = [...calls].flatMap(([key, events]) => {
    const [first, last] = [events[0], events.at(-1)] as [LogRecord, LogRecord];
    const { attributes } = first;
    if (textIn(attributes, 'errorType')) return [];
    if (!first.spanId && first.name !== DETAILS_EVENT) {
      warnings.add('Log records of single messages are left out unless they name their span');
      return [];
    }
    const exchange = exchangeIn(attributes, events);
    if (exchange.doubt) warnings.add(exchange.doubt);
    const context = {
      model: textIn(attributes, 'responseModel') ?? textIn(attributes, 'requestModel'),
      provider: textIn(attributes, 'provider'),
    };
    const said = { exchange, key, askedAt: first.time, answeredAt: last.time, context };
    // Not the stored call's person: messages race their span, and an answer would lose its question.
    return turnsOf(sourceOf(first), said);
  });
  return { drafts: [...turns, ...outcomes], warnings };
}
