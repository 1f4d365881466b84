import { BusSettings, TOPICS } from '@assay/events';
import { NumberField, TextField, UrlField } from '@assay/platform';

const optional = true;
const count = { optional, integer: true, min: 1 };

export class ComplianceSettings extends BusSettings {
  @UrlField(['smtp', 'smtps'], { optional }) SMTP_URL?: string;
  @TextField({ optional, matches: { pattern: /^.*\S@\S+$/, message: 'must hold an address' } })
  MAIL_FROM = 'Assay <assay@localhost>';

  @TextField({ optional, maxLength: 4096 }) ANTHROPIC_API_KEY?: string;
  @UrlField(['https', 'http'], { optional }) ANTHROPIC_BASE_URL = 'https://api.anthropic.com';
  @TextField({ optional }) SUGGEST_MODEL = 'claude-sonnet-4-6';
  @NumberField(count) SUGGEST_TIMEOUT_MS = 30_000;
  @NumberField({ optional, min: 0 }) SUGGEST_USD_PER_MILLION_IN?: number;
  @NumberField({ optional, min: 0 }) SUGGEST_USD_PER_MILLION_OUT?: number;

  @NumberField(count) RATE_LIMIT_CREATE = 30;
  @NumberField(count) RATE_LIMIT_ACTIVATE = 10;
  @NumberField(count) RATE_LIMIT_SUGGEST = 6;
  @NumberField(count) RATE_LIMIT_SUGGEST_PER_DAY = 100;
  @NumberField(count) RATE_LIMIT_REPORT = 20;
  @NumberField(count) RATE_LIMIT_WINDOWS = 300;
  @NumberField(count) RATE_LIMIT_DEFAULT = 30_000;

  override get topics(): string[] {
    return [TOPICS.events, TOPICS.compliance];
  }

  override conflicts(): string[] {
    const found = super.conflicts();
    const { SUGGEST_USD_PER_MILLION_IN: input, SUGGEST_USD_PER_MILLION_OUT: output } = this;
    if ((input === undefined) !== (output === undefined))
      found.push('SUGGEST_USD_PER_MILLION_IN and SUGGEST_USD_PER_MILLION_OUT: set both or neither');
    return found;
  }
}
