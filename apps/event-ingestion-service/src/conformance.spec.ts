import { describeConformance } from '@assay/testing';
import { event } from './intake/intake.fixtures';
import { ingestionService } from './service';

describeConformance({
  definition: ingestionService,
  create: {
    path: '/api/v1/events',
    body: event({ event_id: '990e8400-e29b-41d4-a716-446655440004' }),
  },
  list: '/api/v1/events',
});
