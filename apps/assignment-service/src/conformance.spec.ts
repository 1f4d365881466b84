import { describeConformance } from '@assay/testing';
import { experiment } from './experiments/experiments.fixtures';
import { assignmentService } from './service';

describeConformance({
  definition: assignmentService,
  create: {
    path: '/api/v1/experiments',
    body: experiment({ id: '550e8400-e29b-41d4-a716-446655440000' }),
  },
  list: '/api/v1/experiments',
});
