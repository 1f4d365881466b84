import type { Role } from '@assay/auth/identity';
import type { Service } from '../../config';
import { session } from './session';

/** For each service, the roles that let someone in. */
export type Access = Partial<Record<Service, Role[]>>;

export const servicesOf = (access: Access) => Object.keys(access) as Service[];

/** The services that are present, and in which the user has one of the roles. */
export const usableServices = (access: Access): Service[] =>
  servicesOf(access).filter(
    (service) => session.has(service) && session.may(...(access[service] ?? [])),
  );
