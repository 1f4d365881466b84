import { describeConformance } from '@assay/testing';
import { createExperiment, experiment } from './experiments/experiments.fixtures';
import { assignmentService } from './service';

const RANKER = '/api/v1/experiments/ranker';
const context = { targetingKey: 'u' };

const withExperiment =
  (example, fields = {}) =>
  async (service) => {
    await createExperiment(service, fields);
    return example;
  };

const withOverride = (body) => async (service) => {
  await createExperiment(service);
  const path = `${RANKER}/overrides/u`;
  await service.as('admin').put(path, { variant_name: 'control' }).expect(200);
  return { path, body };
};

describeConformance({
  definition: assignmentService,
  create: {
    path: '/api/v1/experiments',
    body: experiment({ id: '550e8400-e29b-41d4-a716-446655440000' }),
  },
  list: '/api/v1/experiments',
  servingWrites: [
    'POST /api/v1/assignments',
    'POST /api/v1/assignments/batch',
    'POST /ofrep/v1/evaluate/flags',
  ],
  auditTables: ['history'],
  writes: {
    'POST /api/v1/assignments': withExperiment({
      path: '/api/v1/assignments',
      body: { unit_type: 'user', unit_id: 'u', requested_experiments: ['ranker'] },
    }),
    'POST /api/v1/assignments/batch': withExperiment({
      path: '/api/v1/assignments/batch',
      body: { units: [{ unit_type: 'user', unit_id: 'u' }], requested_experiments: ['ranker'] },
    }),
    'POST /api/v1/prompts/{name}/versions': () => ({
      path: '/api/v1/prompts/support/versions',
      body: { template: 'Be brief.' },
    }),
    'POST /ofrep/v1/evaluate/flags': withExperiment({
      path: '/ofrep/v1/evaluate/flags',
      body: { context },
    }),
    'POST /ofrep/v1/evaluate/flags/{key}': withExperiment({
      path: '/ofrep/v1/evaluate/flags/ranker',
      body: { context },
    }),
    'POST /api/v1/configs/validate': () => ({ path: '/api/v1/configs/validate', body: {} }),
    'POST /api/v1/experiments/plan': () => ({
      path: '/api/v1/experiments/plan',
      body: { baseline: 0.1, relative_effect: 0.1 },
    }),
    'POST /api/v1/experiments': () => ({ path: '/api/v1/experiments', body: experiment() }),
    'PATCH /api/v1/experiments/{name}': withExperiment({ path: RANKER, body: { traffic: 0.5 } }),
    'POST /api/v1/experiments/{name}/activate': withExperiment(
      { path: `${RANKER}/activate` },
      { status: 'draft' },
    ),
    'POST /api/v1/experiments/{name}/pause': withExperiment({ path: `${RANKER}/pause` }),
    'POST /api/v1/experiments/{name}/complete': withExperiment({ path: `${RANKER}/complete` }),
    'PUT /api/v1/experiments/{name}/overrides/{unit_id}': withOverride({
      variant_name: 'treatment',
    }),
    'DELETE /api/v1/experiments/{name}/overrides/{unit_id}': withOverride(undefined),
  },
});
