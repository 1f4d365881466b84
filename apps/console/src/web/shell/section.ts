import type { Icon } from '@tabler/icons-react';
import type { ComponentType } from 'react';
import { type Access, usableServices } from '../session/access';

/** An entry of the navigation, with the pages under it. */
export interface Section {
  group: string;
  label: string;
  icon: Icon;
  path: string;
  /** It is shown to whoever has one of the roles in one of the services that are present. */
  access: Access;
  /** By path below the section's own. Each is fetched when it is first opened. */
  pages: Record<string, () => Promise<ComponentType>>;
}

export const isOpen = (section: Section): boolean => usableServices(section.access).length > 0;
