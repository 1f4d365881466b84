import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DEFAULT_CLAIMS, type Identity, signToken } from '@assay/auth';
import { defaultDataDir } from '@assay/local-stack';

export const SERVICES = {
  assignment: { app: 'assignment-service', offset: 1 },
  ingestion: { app: 'event-ingestion-service', offset: 2 },
  compliance: { app: 'compliance-assignment-service', offset: 3 },
  'ground-truth': { app: 'ground-truth-service', offset: 4 },
} as const;
export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

/** A service or the console. `folder` is its name under `apps/`, and in Nx. */
export interface App {
  name: ServiceName | 'console';
  folder: string;
  port: number;
}

export const APP_FOLDERS = ['console', ...SERVICE_NAMES.map((name) => SERVICES[name].app)];

export const DEMO_TENANT = 'demo';

/** An empty variable counts as unset, as it does in the services. */
export const setting = (name: string): string | undefined => process.env[name] || undefined;

/** Where `assay start` runs on this machine, which is also where the other commands look first. */
export class Installation {
  readonly dataDir = resolve(setting('DATA_DIR') ?? defaultDataDir());
  readonly portBase = Number(setting('PORT_BASE') ?? 3000);

  constructor() {
    if (!Number.isInteger(this.portBase) || this.portBase < 1 || this.portBase > 65_526) {
      throw new Error('PORT_BASE must be a whole number from 1 to 65526');
    }
  }

  get apps(): App[] {
    return [
      { name: 'console', folder: 'console', port: this.portBase },
      ...SERVICE_NAMES.map((name) => ({
        name,
        folder: SERVICES[name].app,
        port: this.portOf(name),
      })),
    ];
  }

  portOf(service: ServiceName): number {
    return this.portBase + SERVICES[service].offset;
  }

  urlOf(service: ServiceName): string {
    return `http://127.0.0.1:${this.portOf(service)}`;
  }

  get consoleUrl(): string {
    return `http://127.0.0.1:${this.portBase}`;
  }

  /** `JWT_SECRET`, or else one that is generated at first use and kept with the data. */
  get secret(): string {
    const given = setting('JWT_SECRET');
    if (given) return given;
    const file = join(this.dataDir, 'jwt-secret');
    if (!existsSync(file)) {
      mkdirSync(this.dataDir, { recursive: true, mode: 0o700 });
      try {
        writeFileSync(file, randomBytes(32).toString('hex'), { mode: 0o600, flag: 'wx' });
      } catch (error) {
        // Launchers that start together must all use the secret of the first.
        if (!existsSync(file)) throw error;
      }
    }
    return readFileSync(file, 'utf8');
  }

  token(identity: Identity, lifetimeSeconds: number): string {
    return signToken(identity, {
      secret: this.secret,
      now: new Date(),
      lifetimeSeconds,
      issuer: setting('JWT_ISSUER'),
      audience: setting('JWT_AUDIENCE'),
      claims: {
        subject: setting('JWT_SUBJECT_CLAIM') ?? DEFAULT_CLAIMS.subject,
        tenant: setting('JWT_TENANT_CLAIM') ?? DEFAULT_CLAIMS.tenant,
        roles: setting('JWT_ROLES_CLAIM') ?? DEFAULT_CLAIMS.roles,
      },
    });
  }
}
