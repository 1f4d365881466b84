import { guessDirection } from './direction-guess';

it.each([
  ['higher', true, 'score accuracy token_f1 token_recall refusal_accuracy recall@5 file.f1'],
  ['higher', true, 'judge.correct f1_score tokensPerSecond promptfoo'],
  ['lower', true, 'latency_ms cost total_tokens error_rate recall_latency judge.toxic'],
  ['higher', false, 'edits risk_score error_free not_correct cost_per_second token_recall_macro'],
  ['lower', false, 'error_handling time_saved toxicity_score refusal_rate'],
])('takes %s to be better (plainly: %s) for %s', (direction, isPlain, names) => {
  for (const name of names.split(' '))
    expect([name, guessDirection(name)]).toEqual([name, { direction, isPlain }]);
});
