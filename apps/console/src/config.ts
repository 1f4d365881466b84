// What the server and the pages agree on.
import type { ClaimRules } from '@assay/auth/identity';

export const SERVICES = {
  assignment: { label: 'assignment', setting: 'ASSIGNMENT_URL', basePath: '/api/v1' },
  ingestion: { label: 'ingestion', setting: 'INGESTION_URL', basePath: '/api/v1' },
  compliance: { label: 'compliance', setting: 'COMPLIANCE_URL', basePath: '/api/v1' },
  'ground-truth': { label: 'ground truth', setting: 'GROUND_TRUTH_URL', basePath: '/v1' },
} as const;
export type Service = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as Service[];

/** Where the server passes requests on to a service. */
export const mountOf = (service: Service): string => `/services/${service}`;

export interface OidcConfig {
  issuer: string;
  clientId: string;
  scope: string;
  audience?: string;
  resource?: string;
}

/** Served at `/config.json` to anyone, so it holds no secret and no address of a service. */
export interface ConsoleConfig {
  services: Service[];
  claims: ClaimRules;
  oidc?: OidcConfig;
}
