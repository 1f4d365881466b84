import { runService } from '@assay/platform';
import { groundTruthService } from './service';

runService(groundTruthService);
