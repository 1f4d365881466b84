// What a reader must know before trusting the figures.
import { ANSWER_JUDGED, isEventType, UNIT_TYPES } from '@assay/events';
import { closest } from 'fastest-levenshtein';
import type { Experiment } from '../experiments/experiment.entity';
import type { Period } from '../experiments/timeline';
import { MAX_ALIASES, MAX_LINKS } from '../people/link-graph';
import { MAX_FACTS_PER_UNIT } from '../tallies/participation';
import { needsOnlyTotals } from '../tallies/plan';
import { MAX_SEGMENT_VALUES, type Reading } from '../tallies/tally-reader';
import { judgeWarnings } from './judge-warnings';
import type { Analysis, MetricAnalysis } from './metric-analysis';
import type { SegmentResult } from './results.dto';

const SHORTFALLS = {
  too_few_units: 'it or the control has too little data in any one allocation period',
  no_variance: 'neither it nor the control has any variance: all units have the same value',
};

const some = (count = 0) => (count === 1 ? '1 unit' : `${count} units`);

function isUneven({ allocations }: Period): boolean {
  const shares = Object.values(allocations).filter((share) => share > 0);
  return Math.max(...shares) > 1.1 * Math.min(...shares);
}

function* ofUnits({ unitTypes, periods }: Experiment, analysis: Analysis): Generator<string> {
  const { srm, shares, oddities, unknownVariantIds, disabledUnits, arms } = analysis;
  if (srm.alarm)
    yield `Sample ratio mismatch: ${shares.map((arm) => `${arm.variant_name} has ${some(arm.units)} where ${Math.round(arm.expected_units)} were expected`).join(', ')}.`;
  if (oddities.mixed)
    yield `Left out for being seen in more than one variant: ${some(oddities.mixed)}.`;
  if (oddities.joint && periods.some(isUneven))
    yield `Several ids of one person were assigned: ${some(oddities.joint)}. Under an uneven allocation such people keep to one variant more often in the larger arm, which biases the comparison. Assign by user where you can.`;
  if (oddities.loose_links)
    yield `Some links of ${some(oddities.loose_links)} are not followed, so events of the linked ids do not count for them. Several users share the id, or it has more than ${MAX_LINKS} links or is one of more than ${MAX_ALIASES} aliases.`;
  if (oddities.unknown_variant)
    yield `Events of ${some(oddities.unknown_variant)} name an unknown variant id, such as ${unknownVariantIds.join(', ')}.`;
  for (const type of UNIT_TYPES) {
    const count = oddities[`foreign_${type}`];
    if (count)
      yield `Left out: events of ${some(count)} of the type ${type}, which name this experiment although it is for ${unitTypes.join(' and ')}.`;
  }
  if (oddities.stray_scores)
    yield `Left out: ${ANSWER_JUDGED} events of ${some(oddities.stray_scores)}, which have no payload.answer_id or were not sent with the service role.`;
  if (oddities.too_busy)
    yield `Left out for having more than ${MAX_FACTS_PER_UNIT} events: ${some(oddities.too_busy)}.`;
  if (disabledUnits) yield `Left out for holding a disabled variant: ${some(disabledUnits)}.`;
  if (new Set(arms.flatMap(({ byPeriod }) => [...byPeriod.keys()])).size > 1)
    yield 'The allocation has changed. Differences are taken within each period and combined, so they need not equal the gap between the means.';
}

/** Which events are missing from the figures, by their time. */
function* ofTime(experiment: Experiment): Generator<string> {
  const { analysisStart, factsSince, metrics, exposureEventType, segments, cuped } = experiment;
  if (analysisStart)
    yield `Events before ${analysisStart.toISOString()} do not count. That is analysis_start, which a change to a running variant's config moves; set it back if the change was harmless.`;
  if (!factsSince || (analysisStart && analysisStart >= factsSince)) return;
  const affected = [
    ...metrics.filter((metric) => !needsOnlyTotals(metric)).map(({ name }) => name),
    ...Object.entries({
      exposure_event_type: exposureEventType,
      analysis_start: analysisStart,
      segments: segments[0],
      cuped,
    })
      .filter(([, value]) => value)
      .map(([option]) => option),
  ];
  if (affected.length > 0)
    yield `For ${affected.join(', ')}, events count from ${factsSince.toISOString()}. Before that upgrade only each unit's totals were kept.`;
}

/** Compared without the prefix, the case and the punctuation, which are what people get wrong. */
function nearestType(type: string, arriving: string[]): string | undefined {
  const plain = (name: string) => name.toLowerCase().replace(/^custom\.|[^\p{L}\p{N}]/gu, '');
  return arriving[arriving.map(plain).indexOf(closest(plain(type), arriving.map(plain)))];
}

function* ofType(
  subject: string,
  type: string | null | undefined,
  arriving: string[],
): Generator<string> {
  if (type == null || arriving.includes(type)) return;
  const fault = isEventType(type)
    ? `no event of the type "${type}" has arrived`
    : `ingestion accepts no event of the type "${type}", since a type of your own starts with "custom."`;
  const nearest = nearestType(type, arriving);
  yield `${subject}: ${fault}.${nearest ? ` The nearest type that does arrive is "${nearest}".` : ''}`;
}

function* ofMetric(
  { metric, outcomes, events }: MetricAnalysis,
  arriving: string[],
): Generator<string> {
  const { name, event_type, denominator, field, filter } = metric;
  if (events === null) yield `${name}: it is still being computed.`;
  // Version 1 counted events without noting their types.
  if (!events) yield* ofType(name, event_type, arriving);
  if (outcomes.every(({ mean }) => mean === null))
    yield* ofType(name, denominator?.event_type, arriving);
  const hasUnits = outcomes.some(({ arm }) => arm.total.units > 0);
  if (events === 0 && hasUnits && arriving.includes(event_type) && (field || filter)) {
    const needs = [field && `has metrics.${field}`, filter && 'meets the filter']
      .filter(Boolean)
      .join(' and ');
    yield `${name}: events of the type "${event_type}" arrive, but none in this experiment ${needs}.`;
  }
  if (metric.kind === 'judged') {
    yield* judgeWarnings(metric, outcomes);
    return;
  }
  for (const { arm, comparison } of outcomes) {
    if (comparison.shortfall)
      yield `${name}: ${arm.variant.name} cannot be tested, because ${SHORTFALLS[comparison.shortfall]}.`;
  }
}

interface Split {
  key: string;
  shown: SegmentResult[];
}

function* ofSegments({ key, shown }: Split, { plan, segmentValues }: Reading): Generator<string> {
  if (!plan.segments.includes(key)) yield `The segments by ${key} are still being computed.`;
  if (segmentValues > MAX_SEGMENT_VALUES)
    yield `${key} has ${segmentValues} values, of which the ${MAX_SEGMENT_VALUES} with the most units are shown.`;
  const unknown = shown.find(({ value }) => value === null);
  if (unknown)
    yield `No ${key} was known for ${some(unknown.units)} on entry. Send it in the context of the assignment request; later events cannot supply it.`;
}

export function warningsOf(
  experiment: Experiment,
  reading: Reading,
  analysis: Analysis,
  split?: Split,
): string[] {
  const { isCounting, countedUntil, eventTypes } = reading;
  const counting = countedUntil
    ? `The experiment is being counted again, so these figures are from ${countedUntil}.`
    : 'The experiment is being counted, and has no figures yet.';
  return [
    ...(isCounting ? [counting] : []),
    ...ofUnits(experiment, analysis),
    ...ofTime(experiment),
    ...ofType('exposure_event_type', experiment.exposureEventType, eventTypes),
    ...analysis.metrics.flatMap((metric) => [...ofMetric(metric, eventTypes)]),
    ...(split ? ofSegments(split, reading) : []),
  ];
}
