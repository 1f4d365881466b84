import { useService } from '@assay/testing';
import { createExperiment } from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const FLAGS = '/ofrep/v1/evaluate/flags';
const origin = 'https://shop.example';
const service = useService(assignmentService, { env: { CORS_ORIGINS: origin } });

/** The answers of the single and of the bulk route. */
async function evaluate(attributes) {
  const context = { targetingKey: 'u', unit_type: 'user', ...attributes };
  const ask = async (path) =>
    (await service.as('producer').post(path, { context }).expect(200)).body;
  return [await ask(`${FLAGS}/ranker`), ...(await ask(FLAGS)).flags];
}

it.each([
  ['not_active', { start_at: '2999-01-01T00:00:00Z' }, 'DISABLED'],
  ['unit_type_mismatch', { unit_type: 'household' }, 'DEFAULT'],
  ['not_targeted', { targeting: { plan: 'pro' } }, 'DEFAULT'],
  ['not_in_traffic', { traffic: 0 }, 'DEFAULT'],
])('answers the skip %s without a value', async (skip_reason, fields, reasonInBulk) => {
  const { id } = await createExperiment(service, fields);
  const skip = { key: 'ranker', metadata: { experiment_id: id, skip_reason } };
  expect(await evaluate()).toEqual([
    { ...skip, reason: 'DISABLED', variant: '' },
    { ...skip, reason: reasonInBulk },
  ]);
});

it('gives a winner as STATIC, even to a unit that was pinned, and only to targeted units', async () => {
  await createExperiment(service, { targeting: { plan: 'pro' } });
  const api = service.as('experimenter');
  const path = '/api/v1/experiments/ranker';
  await api.put(`${path}/overrides/u`, { variant_name: 'control' }).expect(200);
  const both = (answer) => [answer, answer];
  expect(await evaluate()).toMatchObject(both({ reason: 'TARGETING_MATCH', variant: 'control' }));

  await api.post(`${path}/complete`, { winner: 'treatment' }).expect(200);
  expect(await evaluate({ plan: 'pro' })).toMatchObject(
    both({ reason: 'STATIC', variant: 'treatment' }),
  );
  expect(await evaluate()).toMatchObject(both({ metadata: { skip_reason: 'not_targeted' } }));
});

it('is open to pages, unlike the rest of the service', async () => {
  const preflight = (path) =>
    service.anonymous
      .request('options', path)
      .set({ origin, 'access-control-request-method': 'POST' });
  for (const path of [FLAGS, `${FLAGS}/ranker`])
    await preflight(path).expect(204).expect('access-control-allow-origin', origin);
  await preflight('/api/v1/assignments').expect(404);
});
