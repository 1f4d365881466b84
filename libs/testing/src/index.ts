export { ApiClient, TEST_SECRET } from './api-client';
export { describeConformance } from './conformance/conformance';
export { BusProbe, useProbe } from './bus-probe';
export { createDatabase, query, startTemporaryPostgres } from './databases';
export { eventually } from './eventually';
export { describeWithKafka, useKafka } from './kafka';
export { ManualClock } from './manual-clock';
export { builtApp, spawnService } from './processes';
export { TestService, useService } from './test-service';
