import {
  assignmentApi,
  complianceApi,
  type Connection,
  groundTruthApi,
  ingestionApi,
} from '@assay/client';
import { mountOf, type Service } from '../../config';
import { session } from '../session/session';

async function send(request: Request): Promise<Response> {
  const response = await fetch(request).catch((cause: unknown) => {
    throw new Error('The console cannot be reached. Check your connection.', { cause });
  });
  if (response.status === 401) {
    session.expire(request.headers.get('authorization'));
  }
  return response;
}

export const connectionTo = (service: Service): Connection => ({
  url: location.origin + mountOf(service),
  token: () => session.token(),
  get tenantId() {
    return session.person.tenantId;
  },
  fetch: send,
});

export const assignment = assignmentApi(connectionTo('assignment'));
export const ingestion = ingestionApi(connectionTo('ingestion'));
export const compliance = complianceApi(connectionTo('compliance'));
export const groundTruth = groundTruthApi(connectionTo('ground-truth'));
