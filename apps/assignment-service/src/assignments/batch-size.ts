import { MIB } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import type { Batch } from './assignment-wire';
import type { Experiments } from './catalog';
import type { ServedVariant } from './served-experiment';

const MAX_ANSWER_BYTES = 16 * MIB;
/** Covers the keys and punctuation around a unit, a skipped experiment or a prompt. */
const FRAME_BYTES = 100;

const framed = (text: string) => Buffer.byteLength(JSON.stringify(text)) + FRAME_BYTES;

/**
 * Each result repeats its configs and prompts, so a small request can ask for gigabytes. This goes
 * by each experiment's largest variant, so that it can refuse before any unit is assigned.
 */
export function refuseLargeAnswer(
  { units, names, includePrompts }: Batch,
  experiments: Experiments,
): void {
  const bytesOf = ({ json, prompt }: ServedVariant) =>
    Buffer.byteLength(json) + 1 + (includePrompts && prompt ? prompt.bytes + FRAME_BYTES : 0);
  const perUnit = names
    .map((name) => Math.max(framed(name), ...(experiments.get(name)?.variants.map(bytesOf) ?? [])))
    .reduce((sum, bytes) => sum + bytes, 0);
  let total = 0;
  const fitting = units.findIndex(({ id }) => (total += perUnit + framed(id)) > MAX_ANSWER_BYTES);
  if (fitting < 0) return;
  const fewer = `ask for fewer experiments${includePrompts ? ', or leave out include_prompts' : ''}`;
  throw tooLarge(
    `The answer could exceed ${MAX_ANSWER_BYTES / MIB} MiB, so no unit was assigned: ${fitting > 0 ? `send at most ${fitting} units at a time, or ` : ''}${fewer}`,
  );
}
