// The events that a webhook can carry, and how each is put to a person.
import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { EXPERIMENT_EVENTS } from '../experiment-events';

/** `field` gives one of the event's fields as text, which is empty if it has none. */
type Sentence = (field: (name: string) => string) => string;

const experiment =
  (rest: Sentence): Sentence =>
  (field) =>
    `Experiment "${field('experiment_name')}" ${rest(field)}`;

const assignment =
  (what: string): Sentence =>
  (field) =>
    `Training assignment "${field('title')}" (${field('id')}) ${what}.`;

const training =
  (what: string): Sentence =>
  (field) =>
    `The training of ${field('userId')} in course ${field('courseId') || `of assignment ${field('assignmentId')}`} ${what}.`;

const item =
  (what: string): Sentence =>
  (field) =>
    `${field('reviewer')} ${what} item ${field('id')} of the dataset "${field('dataset')}".`;

const SENTENCES: Record<string, Sentence> = {
  [EXPERIMENT_EVENTS.paused]: experiment((field) =>
    field('reason') ? `has stopped. ${field('reason')}` : `was paused by ${field('actor')}.`,
  ),
  [EXPERIMENT_EVENTS.completed]: experiment(
    (field) =>
      `was completed by ${field('actor')}, with ${field('winner') ? `the winner ${field('winner')}` : 'no winner'}.`,
  ),
  [EXPERIMENT_EVENTS.recommended]: experiment(
    (field) => `has a new recommendation. ${field('reason')}`,
  ),
  [EXPERIMENT_EVENTS.sampleRatioAlarm]: experiment(
    () =>
      'has a sample ratio mismatch: its units did not split as they were allocated. Do not trust its results until you have found the cause.',
  ),
  'assignment.created.v1': assignment('was created'),
  'assignment.updated.v1': assignment('was changed'),
  'assignment.activated.v1': assignment('was activated'),
  'assignment.paused.v1': assignment('was paused'),
  'assignment.resumed.v1': assignment('was resumed'),
  'assignment.archived.v1': assignment('was archived'),
  'assignment.targets_changed.v1': assignment('has new targets'),
  'assignment.window.opened.v1': training('is open'),
  'assignment.window.in_progress.v1': training('has begun'),
  'assignment.window.completed.v1': training('is complete'),
  'assignment.window.overdue.v1': training('is overdue'),
  'assignment.window.closed_missed.v1': training('was missed'),
  'assignment.window.escalated.v1': training('was escalated'),
  'assignment.window.extended.v1': training('has a later deadline'),
  'assignment.window.exempted.v1': training('was waived'),
  'assignment.window.withdrawn.v1': training('was withdrawn'),
  'assay.item.approved.v1': item('approved'),
  'assay.item.skipped.v1': item('skipped'),
  'assay.item.deleted.v1': item('deleted'),
  'assay.item.disputed.v1': (field) =>
    `The reviewers of item ${field('id')} of the dataset "${field('dataset')}" differ, so a curator must settle it.`,
};

export const WEBHOOK_TYPES = Object.keys(SENTENCES);

const MAX_LENGTH = 2000;
const ZERO_WIDTH_SPACE = '\u200b';

/**
 * Text in which a chat program finds no mention, link or second line. Slack's own markup needs
 * `<`, but it also makes a link of anything that looks like an address, so those are broken up.
 */
export function inert(text: string): string {
  return Array.from(text)
    .slice(0, MAX_LENGTH)
    .join('')
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, ' ')
    .replace(/@|:(?=\S)|\.(?=\p{L})|\](?=\()/gu, `$&${ZERO_WIDTH_SPACE}`)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

/** A title comes in several languages. */
function asText(value: unknown): string {
  const text = isJsonObject(value) ? (value.en ?? Object.values(value)[0]) : value;
  return typeof text === 'string' ? text : '';
}

export function sentenceOf(type: string, data: JsonObject): string {
  return inert(SENTENCES[type]?.((name) => asText(data[name])) ?? type);
}
