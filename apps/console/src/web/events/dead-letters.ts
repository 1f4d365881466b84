import { complianceApi } from '@assay/client';
import { type Service, SERVICES } from '../../config';
import { connectionTo } from '../api/clients';

/**
 * One controller serves the dead letters of every service, under that service's base path. So one
 * client fits them all: that of compliance, whose extra headers the others take as well.
 */
export function deadLettersOf(service: Service) {
  const client = complianceApi(connectionTo(service));
  const all = `${SERVICES[service].basePath}/dead-letters` as '/api/v1/dead-letters';
  const one = (id: string) => ({ params: { path: { id } } });
  return {
    list: (cursor?: string) => client.GET(all, { params: { query: { cursor } } }),
    read: (id: string) => client.GET(`${all}/{id}`, one(id)),
    replay: (id: string, body?: string) =>
      client.POST(`${all}/{id}/replay`, { ...one(id), body: { body } }),
    discard: (id: string) => client.DELETE(`${all}/{id}`, one(id)),
  };
}
