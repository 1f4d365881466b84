import cors, { type FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance } from 'fastify';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The plugin reads this, but does not declare it. */
    cors?: FastifyCorsOptions;
  }
}

/** A page can read no other header of ours. */
const EXPOSED_HEADERS = [
  'etag',
  'retry-after',
  'ratelimit-limit',
  'ratelimit-policy',
  'ratelimit-remaining',
  'ratelimit-reset',
  'x-request-id',
];

/**
 * Opens the routes whose policy says `cors` to pages of these origins. Call it before
 * `installRequestCycle`, so that the gate's refusals carry the headers too.
 */
export async function installCors(fastify: FastifyInstance, origins: string[]): Promise<void> {
  if (origins.length === 0) return;
  const opened: FastifyCorsOptions = {
    origin: origins,
    exposedHeaders: EXPOSED_HEADERS,
    // The longest that Chromium keeps a preflight.
    maxAge: 7200,
    // The plugin's own answers would skip the request cycle, which traces and logs every request.
    preflightContinue: true,
    strictPreflight: false,
  };

  fastify.addHook('onRoute', (route) => {
    const { method, url, config } = route;
    if (method === 'OPTIONS') {
      // A browser sends no token with a preflight. The plugin's catch-all route then answers 404.
      route.config = { ...config, policy: { access: 'public' } };
    } else if (config?.policy?.cors) {
      route.config = { ...config, cors: opened };
      if (!fastify.hasRoute({ method: 'OPTIONS', url }))
        fastify.options(url, { config: { cors: opened } }, (_request, reply) => {
          void reply.status(204).send();
        });
    }
  });
  await fastify.register(cors, { origin: false });
}
