// Prints the gist of the experiment's results.
import { call } from './call.mjs';

/**
 * @typedef {{ p_value: number }} Test
 * @typedef {{ variant_name: string, mean: number | null, reviewed?: number, sequential: Test | null }} Arm
 * @typedef {{ recommendation: { action: string }, metrics: { name: string, variants: Arm[] }[] }} Results
 */

/** @param {Arm} arm */
function describe({ variant_name, mean, reviewed }) {
  const value = mean === null ? '–' : `${Math.round(mean * 100)}%`;
  return `${variant_name} ${value}${reviewed === undefined ? '' : ` (${reviewed} reviewed)`}`;
}

const { recommendation, metrics } = /** @type {Results} */ (
  await call('assignment', '/api/v1/experiments/tutor_prompt/results', { method: 'GET' })
);
for (const { name, variants } of metrics) {
  const p = variants[1]?.sequential?.p_value.toFixed(3);
  console.log(`${name}: ${variants.map(describe).join(', ')}; ${p ? `p = ${p}` : 'no test'}`);
}
console.log(recommendation.action);
