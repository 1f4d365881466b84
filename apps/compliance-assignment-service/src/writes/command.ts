import { hash } from 'node:crypto';
import type { Caller } from '@assay/auth';
import { findUnstorable, invalidBody, type Trace } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { createParamDecorator } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { canonicalJson } from './canonical-json';

const MAX_KEY_LENGTH = 255;

/** A request to change something. */
export class Command {
  /** Stands for the body of an upload, which is no JSON. */
  uploadDigest?: string;

  constructor(
    private readonly request: FastifyRequest,
    private readonly reply: FastifyReply,
  ) {}

  get caller(): Caller {
    return this.request.caller as Caller;
  }

  get trace(): Trace {
    return this.request.trace;
  }

  get ifMatch(): string | undefined {
    return this.request.headers['if-match'];
  }

  idempotencyKey(): string {
    const key = this.request.headers['idempotency-key'];
    if (typeof key === 'string' && key !== '' && key.length <= MAX_KEY_LENGTH) return key;
    throw invalid(
      `The Idempotency-Key header is required: up to ${MAX_KEY_LENGTH} characters that are new for each change, such as a UUID`,
    );
  }

  /** The same for a repeat, even if the client wrote the body's keys in another order. */
  fingerprint(): string {
    const { method, url } = this.request;
    const body = this.uploadDigest ?? this.request.body ?? {};
    const unstorable = findUnstorable(body);
    if (unstorable) throw invalidBody([unstorable]);
    return hash('sha256', canonicalJson([method, url, body]));
  }

  markReplayed(): void {
    this.reply.header('idempotent-replayed', 'true');
  }
}

export const CurrentCommand = createParamDecorator((_data, context) => {
  const http = context.switchToHttp();
  return new Command(http.getRequest(), http.getResponse());
});

export const Idempotent = (): MethodDecorator =>
  ApiHeader({
    name: 'Idempotency-Key',
    required: true,
    description: 'A repeat within 24 hours gets the first answer and changes nothing.',
  });
