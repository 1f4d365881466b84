import { describeConformance } from '@assay/testing';
import { event, logEvent } from './intake/intake.fixtures';
import { call, logRecord, logs, traces } from './otlp/otlp.fixtures';
import { ingestionService } from './service';

describeConformance({
  definition: ingestionService,
  create: {
    path: '/api/v1/events',
    body: event({ event_id: '990e8400-e29b-41d4-a716-446655440004' }),
  },
  list: '/api/v1/events',
  servingWrites: [
    'POST /api/v1/events',
    'POST /api/v1/events/batch',
    'POST /v1/batch',
    'POST /v1/traces',
  ],
  auditTables: ['erasures'],
  writes: {
    'POST /api/v1/events': () => ({ path: '/api/v1/events', body: event() }),
    'POST /api/v1/events/batch': () => ({
      path: '/api/v1/events/batch',
      body: { events: [event()] },
    }),
    'POST /api/v1/events/import': () => ({
      path: '/api/v1/events/import',
      body: { events: [event()] },
    }),
    'POST /v1/batch': () => ({
      path: '/v1/batch',
      body: { batch: [{ event: 'Seen', userId: 'u' }] },
    }),
    ...Object.fromEntries(
      ['track', 'identify', 'page', 'screen', 'group', 'alias'].map((call) => [
        `POST /v1/${call}`,
        () => ({ path: `/v1/${call}`, body: { event: 'Seen', userId: 'u' } }),
      ]),
    ),
    'POST /v1/traces': () => ({ path: '/v1/traces', body: traces([call()]) }),
    'POST /v1/logs': () => ({
      path: '/v1/logs',
      body: logs([logRecord('feature_flag.evaluation', { 'user.id': 'u' })]),
    }),
    'POST /v1/metrics': () => ({ path: '/v1/metrics', body: {} }),
    'POST /api/v1/events/republish': async (service) => {
      await logEvent(service, event()).expect(200);
      return { path: '/api/v1/events/republish' };
    },
    'DELETE /api/v1/units/{unit_type}/{unit_id}': async (service) => {
      await logEvent(service, event()).expect(200);
      return { path: '/api/v1/units/user/u' };
    },
  },
});
