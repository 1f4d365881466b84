import { DefaultNamingStrategy } from 'typeorm';

/** The property `tenantId` is the column `tenant_id`. */
export class SnakeCaseNames extends DefaultNamingStrategy {
  override columnName(property: string, given: string | undefined): string {
    return given ?? property.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  }
}
