import { randomUUID } from 'node:crypto';
import { TOPICS } from '@assay/events';
import { useProbe } from '@assay/testing';
import { useGroundTruth } from '../ground-truth.fixtures';
import { RUBRIC } from '../rubric/rubric.fixtures';
import { useModel } from './model/model.fixtures';

export const experiments = [{ experiment_id: randomUUID(), variant_id: randomUUID() }];

export const said = (
  sender,
  message_text,
  { payload = {}, ...more }: Record<string, unknown> = {},
) => ({
  event_id: randomUUID(),
  event_type: 'message_sent',
  unit_id: 'user-1',
  experiments,
  context: { session_id: 's1' },
  payload: { sender, message_text, ...(payload as object) },
  ...more,
});

/** A question and its answer, of a unit of their own. */
export function exchange(answer = 'Because.', more = {}) {
  const own = { unit_id: randomUUID(), ...more };
  return [said('user', 'Why?', own), said('bot', answer, own)];
}

export const exchanges = (count, more = {}) =>
  Array.from({ length: count }, (_, index) => exchange(`Answer ${index}`, more)).flat();

/** The service with a mock model, and a dataset that has every answer judged at once. */
export function useJudge() {
  const model = useModel((env) => Object.assign(truth.service.env, env));
  const truth = useGroundTruth({ env: { JUDGE_DELAY_MS: '0' } });
  const { service, configure, curator } = truth;
  const probe = useProbe(service);
  beforeEach(async () => {
    // A new day, and the end of any pause that the last test caused.
    service.clock.advance({ days: 1 });
    await service.sql('DELETE FROM judged_answers');
    await configure({ rubric: RUBRIC, judge: { sampleRate: 1 } });
  });
  return {
    ...truth,
    model,
    probe,
    judged: async () =>
      (await probe.heard(TOPICS.inbound))
        .map(({ text }) => JSON.parse(text))
        .filter(({ event_type }) => event_type === 'custom.answer_judged'),
    report: async (on = curator()) => (await on.get('/v1/datasets/faq/judge').expect(200)).body,
    pass: (time) => {
      service.clock.advance(time);
      return service.runJobs();
    },
  };
}
