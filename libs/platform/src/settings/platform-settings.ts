import { type ClaimRules, DEFAULT_CLAIMS, parseRoleMap, type VerifierOptions } from '@assay/auth';
import { BooleanField, EnumField, NumberField, TextField, UrlField } from '../input/field-kinds';
import { RoleMapField, TenantField } from './claim-fields';
import { DatabaseUrlField } from './database-url-field';
import { OriginField } from './origin-field';

const optional = true;
const timeLimit = { optional, integer: true, min: 100, max: 86_400_000 };

/** What every service reads from its environment. A service extends this with its own. */
export class PlatformSettings {
  @TextField({ optional }) NODE_ENV = 'development';
  @TextField({ optional }) HOST = '127.0.0.1';
  @NumberField({ optional, integer: true, min: 0, max: 65535 }) PORT?: number;
  @EnumField(['info', 'warn', 'error', 'silent'], { optional }) LOG_LEVEL = 'info';
  @NumberField({ optional, integer: true, min: 0, max: 60_000 }) SHUTDOWN_DELAY_MS = 0;
  @OriginField({ optional, list: {} }) CORS_ORIGINS: string[] = [];

  @DatabaseUrlField() DATABASE_URL!: string;
  @NumberField({ optional, integer: true, min: 5, max: 500 }) DATABASE_POOL_SIZE = 10;
  @NumberField({ optional, integer: true, min: 2, max: 500 }) DATABASE_HEAVY_POOL_SIZE = 4;
  @NumberField(timeLimit) DATABASE_TIMEOUT_MS = 60_000;
  @NumberField(timeLimit) DATABASE_HEAVY_TIMEOUT_MS = 300_000;
  @BooleanField({ optional }) MIGRATE_ON_START = true;

  @TextField({ optional, minLength: 16, maxLength: 4096 }) JWT_SECRET?: string;
  @UrlField(['https', 'http'], { optional }) JWKS_URL?: string;
  @TextField({ optional }) JWT_ISSUER = 'assay';
  @TextField({ optional }) JWT_AUDIENCE = 'assay';
  @TextField({ optional }) JWT_SUBJECT_CLAIM = DEFAULT_CLAIMS.subject;
  @TextField({ optional }) JWT_TENANT_CLAIM = DEFAULT_CLAIMS.tenant;
  @TextField({ optional }) JWT_ROLES_CLAIM = DEFAULT_CLAIMS.roles;
  @RoleMapField() JWT_ROLE_MAP?: string;
  @TenantField() DEFAULT_TENANT?: string;
  @BooleanField({ optional }) JWT_ACCESS_TOKENS_ONLY = false;
  @TextField({ optional, list: {} }) TRUSTED_SERVICES: string[] = [];
  @BooleanField({ optional }) AUTH_DEV_HEADERS = false;

  get isProduction(): boolean {
    return this.NODE_ENV === 'production';
  }

  get claims(): ClaimRules {
    return {
      subject: this.JWT_SUBJECT_CLAIM,
      tenant: this.JWT_TENANT_CLAIM,
      roles: this.JWT_ROLES_CLAIM,
      defaultTenant: this.DEFAULT_TENANT,
      roleMap: this.JWT_ROLE_MAP ? parseRoleMap(this.JWT_ROLE_MAP) : undefined,
    };
  }

  get tokens(): VerifierOptions {
    return {
      secret: this.JWT_SECRET,
      jwksUrl: this.JWKS_URL,
      issuer: this.JWT_ISSUER,
      audience: this.JWT_AUDIENCE,
      accessTokensOnly: this.JWT_ACCESS_TOKENS_ONLY,
      claims: this.claims,
    };
  }

  /** What is wrong with the settings taken together. Never quote a value: it may be a secret. */
  conflicts(): string[] {
    const found = [];
    if (!this.JWT_SECRET && !this.JWKS_URL)
      found.push('JWT_SECRET or JWKS_URL: one of them is required');
    if (this.AUTH_DEV_HEADERS && this.isProduction)
      found.push('AUTH_DEV_HEADERS: must not be true with NODE_ENV=production');
    return found;
  }
}
