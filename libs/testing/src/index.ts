export { ApiClient, TEST_SECRET } from './api-client';
export { describeConformance } from './conformance/conformance';
export { createDatabase, query, startTemporaryPostgres } from './databases';
export { eventually } from './eventually';
export { ManualClock } from './manual-clock';
export { builtApp, spawnService } from './processes';
export { TestService, useService } from './test-service';
