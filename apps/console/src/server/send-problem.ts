import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';

/** In the services' format, so that the pages need to read only one. */
export function sendProblem(reply: FastifyReply, status: number, detail: string): FastifyReply {
  return reply
    .code(status)
    .type('application/problem+json')
    .send({ type: 'about:blank', title: STATUS_CODES[status], status, detail });
}
