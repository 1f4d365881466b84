import { describeConformance } from '@assay/testing';
import { groundTruthService } from './service';

describeConformance({
  definition: groundTruthService,
  create: { method: 'put', path: '/v1/datasets/support', body: { instructions: 'Be exact.' } },
  list: '/v1/datasets',
});
