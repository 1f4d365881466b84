import { runService } from '@assay/platform';
import { assignmentService } from './service';

runService(assignmentService);
