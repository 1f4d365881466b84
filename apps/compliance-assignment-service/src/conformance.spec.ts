import { describeConformance } from '@assay/testing';
import { complianceService } from './service';

describeConformance({
  definition: complianceService,
  create: {
    method: 'put',
    path: '/api/v1/courses/crs_fire',
    body: { title: { en: 'Fire safety' } },
    headers: { 'idempotency-key': 'conformance' },
  },
  list: '/api/v1/courses',
});
