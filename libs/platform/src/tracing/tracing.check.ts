import { type Check, fault, ok } from '../doctor/finding';
import { readTracingSettings } from './tracing-settings';

export const tracingCheck: Check = {
  subject: 'tracing',
  *run({ env }) {
    const { protocol, problem } = readTracingSettings(env);
    if (protocol)
      yield ok(`Traces are to be exported as ${protocol}. The collector was not tried.`);
    if (problem)
      yield fault(
        `No traces are exported: ${problem}.`,
        'Correct it, or set OTEL_TRACES_EXPORTER=none; see docs/monitoring.md.',
      );
  },
};
