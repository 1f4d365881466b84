import { BusSettings, TOPICS } from '@assay/events';
import { EnumField, NumberField, UrlField } from '@assay/platform';

const optional = true;

export class GroundTruthSettings extends BusSettings {
  @EnumField(['enforce', 'warn'], { optional }) IF_MATCH_MODE = 'enforce';
  @NumberField({ optional, integer: true, min: 1, max: 8760 }) CAPTURE_MEMORY_HOURS = 24;

  @UrlField(['https', 'http'], { optional }) COMPLIANCE_URL?: string;
  @NumberField({ optional, integer: true, min: 1, max: 60_000 }) COMPLIANCE_TIMEOUT_MS = 2000;

  override get topics(): string[] {
    return [TOPICS.events, TOPICS.inbound, TOPICS.groundTruth];
  }

  override conflicts(): string[] {
    const found = super.conflicts();
    const client = [this.OAUTH_TOKEN_URL, this.OAUTH_CLIENT_ID, this.OAUTH_CLIENT_SECRET];
    if (client.some(Boolean) && !client.every(Boolean))
      found.push('OAUTH_TOKEN_URL, OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET: give all or none');
    if (this.COMPLIANCE_URL && !this.JWT_SECRET && !this.OAUTH_TOKEN_URL)
      found.push('COMPLIANCE_URL: needs JWT_SECRET or OAUTH_TOKEN_URL to authenticate with');
    return found;
  }
}
