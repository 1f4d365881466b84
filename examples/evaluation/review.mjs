// Stands in for the experts: it claims the captured answers, scores each, and corrects it.
import { call } from './call.mjs';
import { isRight, solve } from './sums.mjs';

/** @typedef {Record<'id' | 'bucket' | 'etag' | 'question' | 'answer', string>} Item */

const { assigned } = /** @type {{ assigned: Item[] }} */ (
  await call('groundTruth', '/v1/assignments/self-serve', {
    body: { dataset: 'tutor', limit: 200 },
  })
);
for (const { id, bucket, etag } of assigned) {
  const { question, answer } = /** @type {Item} */ (
    await call('groundTruth', `/v1/ground-truths/tutor/${id}`, { method: 'GET' })
  );
  const scores = { correct: isRight(question, answer) };
  await call('groundTruth', `/v1/assignments/tutor/${bucket}/${id}`, {
    method: 'PUT',
    headers: { 'if-match': etag },
    body: {
      approve: true,
      scores,
      answer: String(solve(question)),
      comment: 'Scored by a script.',
    },
  });
}
console.log(`A script has reviewed ${assigned.length} answers.`);
