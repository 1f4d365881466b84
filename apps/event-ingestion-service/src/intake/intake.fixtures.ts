export const EXPERIMENT = {
  experiment_id: '550e8400-e29b-41d4-a716-446655440000',
  variant_id: '660e8400-e29b-41d4-a716-446655440001',
};

export const event = (fields = {}) => ({
  event_type: 'plan_accepted',
  unit_type: 'user',
  unit_id: 'u',
  timestamp: '2026-02-01T10:00:00Z',
  ...fields,
});

/** An event as JSON text, with one field spelt exactly as given. */
export const eventText = (field, json) =>
  `${JSON.stringify(event()).slice(0, -1)},"${field}":${json}}`;

export const logEvent = (service, body, role = 'producer') =>
  service.as(role).post('/api/v1/events', body);

export const logBatch = (service, events) =>
  service.as('producer').post('/api/v1/events/batch', { events });

export const stored = async (service, query = {}) =>
  (await service.as('experimenter').get('/api/v1/events').query(query).expect(200)).body.data;

export const deadLetters = async (service) =>
  (await service.as('experimenter').get('/api/v1/dead-letters').expect(200)).body.data;
