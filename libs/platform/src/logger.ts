import { messageOf } from '@assay/problem-details';
import pino from 'pino';

type Fields = Record<string, unknown>;

/** A database error carries its query's parameters, which are users' data: keep only these. */
function describeError(error: unknown): Fields {
  const { name, code, stack } = Object(error) as Fields;
  return { name, code, message: messageOf(error), stack };
}

/** JSON lines on standard output. Pass an error as the field `err`. */
export class Logger {
  private readonly pino: pino.Logger;

  constructor(service: string, level: string, destination?: pino.DestinationStream) {
    this.pino = pino(
      {
        level,
        base: { service },
        formatters: { level: (label) => ({ level: label }) },
        serializers: { err: describeError },
      },
      // Buffered, because one write per request would cost as much as the request. Exit flushes it.
      destination ?? pino.destination({ sync: false, minLength: 8192, periodicFlush: 200 }),
    );
  }

  info(fields: Fields, message: string): void {
    this.pino.info(fields, message);
  }

  warn(fields: Fields, message: string): void {
    this.pino.warn(fields, message);
  }

  error(fields: Fields, message: string): void {
    this.pino.error(fields, message);
  }
}
