export const POLICY = '3f2b8c1e-7a44-4d0b-9c55-0e6d1a2b3c4d';

/** Variants from `{ name: allocation }`. */
export const split = (shares) =>
  Object.entries(shares).map(([name, allocation]) => ({
    name,
    allocation,
    config: { policy_version_id: POLICY },
  }));

export const experiment = (fields = {}) => ({
  name: 'ranker',
  unit_type: 'user',
  status: 'active',
  variants: split({ control: 0.5, treatment: 0.5 }),
  ...fields,
});

export async function createExperiment(service, fields) {
  return (
    await service.as('experimenter').post('/api/v1/experiments', experiment(fields)).expect(201)
  ).body;
}

export const change = (service, body, name = 'ranker') =>
  service.as('experimenter').patch(`/api/v1/experiments/${name}`, body);

export const move = (service, transition, name = 'ranker') =>
  service.as('experimenter').post(`/api/v1/experiments/${name}/${transition}`);

export const requestAssignments = (service, unit_id, fields = {}) =>
  service.as('producer').post('/api/v1/assignments', {
    unit_type: 'user',
    unit_id,
    requested_experiments: ['ranker'],
    ...fields,
  });

/** The name of the unit's variant, or the reason that it has none. */
export async function outcome(service, unitId, fields) {
  const { body } = await requestAssignments(service, unitId, fields).expect(200);
  return body.assignments[0]?.variant_name ?? body.skipped_experiments[0].reason;
}
