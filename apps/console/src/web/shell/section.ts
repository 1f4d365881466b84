import type { Role } from '@assay/auth/identity';
import type { Icon } from '@tabler/icons-react';
import type { ComponentType } from 'react';
import type { Service } from '../../config';
import { session } from '../session/session';

/** An entry of the navigation, with the pages under it. */
export interface Section {
  group: string;
  label: string;
  icon: Icon;
  path: string;
  /** It is shown to whoever has one of the roles in one of the services that are present. */
  access: Partial<Record<Service, Role[]>>;
  /** By path below the section's own. Each is fetched when it is first opened. */
  pages: Record<string, () => Promise<ComponentType>>;
}

export const servicesOf = ({ access }: Pick<Section, 'access'>) => Object.keys(access) as Service[];

export const usableServices = (section: Pick<Section, 'access'>): Service[] =>
  servicesOf(section).filter(
    (service) => session.has(service) && session.may(...(section.access[service] ?? [])),
  );

export const isOpen = (section: Section): boolean => usableServices(section).length > 0;
