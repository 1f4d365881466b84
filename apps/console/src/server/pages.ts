import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import files from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { sendProblem } from './send-problem';

const NOT_A_PAGE = /^\/(assets|services)\//;

/** Serves Vite's output. Any other address is a page, which the browser's router draws. */
export async function servePages(app: FastifyInstance, folder: string): Promise<void> {
  await app.register(files, {
    root: join(folder, 'assets'),
    prefix: '/assets/',
    // Their names hold a hash of their content.
    immutable: true,
    maxAge: '1y',
  });

  app.setNotFoundHandler(async (request, reply) => {
    if (!['GET', 'HEAD'].includes(request.method) || NOT_A_PAGE.test(request.url))
      return sendProblem(reply, 404, 'The console has no such route.');
    // Read each time, so that a rebuild needs no restart.
    const html = await readFile(join(folder, 'index.html'), 'utf8');
    return reply
      .type('text/html; charset=utf-8')
      .header('cache-control', 'no-store')
      .send(html.replaceAll('CSP_NONCE', reply.cspNonce.style));
  });
}
