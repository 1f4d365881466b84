import { BusSettings, TOPICS } from '@assay/events';
import { EnumField, NumberField, TextField, UrlField } from '@assay/platform';

const optional = true;
const HEADER_VALUE = { pattern: /^[!-~]+$/, message: 'must be ASCII, without spaces or line ends' };

export class GroundTruthSettings extends BusSettings {
  @EnumField(['enforce', 'warn'], { optional }) IF_MATCH_MODE = 'enforce';
  @NumberField({ optional, integer: true, min: 1, max: 8760 }) CAPTURE_MEMORY_HOURS = 24;

  @UrlField(['https', 'http'], { optional }) COMPLIANCE_URL?: string;
  @NumberField({ optional, integer: true, min: 1, max: 60_000 }) COMPLIANCE_TIMEOUT_MS = 2000;

  @UrlField(['https', 'http'], { optional }) JUDGE_BASE_URL?: string;
  @TextField({ optional, maxLength: 4096, matches: HEADER_VALUE }) JUDGE_API_KEY?: string;
  @TextField({ optional, maxLength: 500 }) JUDGE_MODEL?: string;
  @NumberField({ optional, integer: true, min: 1, max: 300_000 }) JUDGE_TIMEOUT_MS = 60_000;
  @NumberField({ optional, integer: true, min: 1, max: 256 }) JUDGE_CONCURRENCY = 4;
  @NumberField({ optional, integer: true, min: 0, max: 3_600_000 }) JUDGE_DELAY_MS = 5000;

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
    const judge = [this.JUDGE_BASE_URL, this.JUDGE_MODEL];
    if ([...judge, this.JUDGE_API_KEY].some(Boolean) && !judge.every(Boolean))
      found.push('JUDGE_BASE_URL and JUDGE_MODEL: a judge needs both');
    const { username, password, search } = URL.parse(this.JUDGE_BASE_URL ?? '') ?? {};
    if (username || password || search)
      found.push('JUDGE_BASE_URL: must have no user, password or query; use JUDGE_API_KEY');
    return found;
  }
}
