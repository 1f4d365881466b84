import { runService } from '@assay/platform';
import { ingestionService } from './service';

runService(ingestionService);
