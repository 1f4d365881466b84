import { runService } from '@assay/platform';
import { complianceService } from './service';

runService(complianceService);
