import { compileCondition } from '@assay/conditions';
import { MASK_KINDS, type MaskKind } from '@assay/masking';
import type { Dataset } from '../datasets/dataset.entity';
import { drawFor } from '../datasets/draw';
import type { Intake } from './messages';
import type { Exchange } from './pairing';
import type { KnownTurn } from './turns.queries';

export const maskedBy = ({ capture }: Dataset): readonly MaskKind[] => capture?.mask ?? MASK_KINDS;

/** A tenant's datasets share its stored messages, so those have masked what all the datasets mask. */
export function intakeOf(tenantId: string, datasets: Dataset[]): Intake {
  const rules = datasets.map(({ key, capture }) => ({
    key,
    matches: compileCondition(capture?.condition ?? {}),
  }));
  return {
    tenantId,
    masked: MASK_KINDS.filter((kind) => datasets.every((each) => maskedBy(each).includes(kind))),
    datasetsFor(event) {
      const fields = { ...event.context, ...event };
      return rules.filter(({ matches }) => matches(fields)).map(({ key }) => key);
    },
  };
}

/**
 * The same answers on every replica and every replay, and a higher rate takes all that a lower one
 * does. Only the first message is drawn by, so that an answer in many parts is no likelier.
 */
export function isSampled(
  { key, name }: Dataset,
  sampleRate: number,
  { answer }: Exchange<KnownTurn>,
): boolean {
  const draw = drawFor(`${name}:${answer[0].eventId}`);
  return draw < sampleRate && answer.some(({ details }) => details?.datasets?.includes(key));
}
