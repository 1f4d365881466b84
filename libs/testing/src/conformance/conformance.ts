import { useService } from '../test-service';
import { describeAccess } from './access';
import { describeApiKeys } from './api-keys';
import { describeBadInput } from './bad-input';
import { describeEntities } from './entities';
import { describeLifecycle } from './lifecycle';
import { describeObservability } from './observability';
import type { Subject } from './subject';
import { describeWrites } from './writes';

/** What every service does alike. It finds the routes in the service's OpenAPI document. */
export function describeConformance(subject: Subject): void {
  describe(subject.definition.name, () => {
    const service = useService(subject.definition);
    describeAccess(service, subject);
    describeApiKeys(service, subject);
    describeBadInput(service, subject);
    describeObservability(service, subject);
    describeWrites(service, subject);
    describeEntities(service);
    describeLifecycle(subject);
  });
}
