import type { Environment } from '../settings/load-settings';

const PROTOCOLS = ['http/protobuf', 'http/json'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

const ENDPOINTS = ['OTEL_EXPORTER_OTLP_TRACES_ENDPOINT', 'OTEL_EXPORTER_OTLP_ENDPOINT'];

const isHttpUrl = (text: string) => /^https?:\/\//i.test(text) && URL.canParse(text);

/**
 * Whether and how to export; the SDK reads the other `OTEL_*` settings itself. A problem does not
 * stop a service, because a platform may set these for every program that it runs.
 */
export function readTracingSettings(env: Environment): { protocol?: Protocol; problem?: string } {
  const read = (name: string) => (env[name] ?? '').trim().toLowerCase() || undefined;
  const exporters = read('OTEL_TRACES_EXPORTER')?.split(/\s*,\s*/);
  if (read('OTEL_SDK_DISABLED') === 'true' || exporters?.includes('none')) return {};
  if (!exporters && !ENDPOINTS.some(read)) return {};
  if (exporters?.includes('otlp') === false)
    return { problem: 'OTEL_TRACES_EXPORTER must be otlp or none' };

  // The SDK would send to localhost instead.
  const malformed = ENDPOINTS.find((name) => !isHttpUrl(read(name) ?? 'http://unset'));
  if (malformed) return { problem: `${malformed} must be an http:// or https:// URL` };

  const name = ['OTEL_EXPORTER_OTLP_TRACES_PROTOCOL', 'OTEL_EXPORTER_OTLP_PROTOCOL'].find(read);
  const protocol = name ? PROTOCOLS.find((known) => known === read(name)) : PROTOCOLS[0];
  return protocol ? { protocol } : { problem: `${name} must be ${PROTOCOLS.join(' or ')}` };
}
