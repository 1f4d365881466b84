import helmet from '@fastify/helmet';
import fastify, { type FastifyInstance, LogController } from 'fastify';
import type { ConsoleConfig } from '../config';
import { servePages } from './pages';
import { proxyServices } from './proxy';
import type { Settings } from './settings';

export async function createServer(
  settings: Settings,
  publicFolder: string,
): Promise<FastifyInstance> {
  const app = fastify({
    logger: { level: settings.logLevel },
    // The services log their requests, and the URL of a sign-in holds a code.
    logController: new LogController({ disableRequestLogging: true }),
  });

  await app.register(helmet, {
    // The component library writes its theme into style elements, which need the nonce.
    enableCSPNonces: true,
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        'default-src': ["'none'"],
        'script-src': ["'self'"],
        'style-src': ["'self'"],
        'font-src': ["'self'"],
        'img-src': ["'self'", 'data:'],
        'connect-src': ["'self'", ...settings.providerOrigins],
        'base-uri': ["'none'"],
        'form-action': ["'none'"],
        'frame-ancestors': ["'none'"],
      },
    },
    // An expired session is renewed in a pop-up, so that the page keeps what was typed.
    crossOriginOpenerPolicy: false,
    // That is for whatever ends TLS to decide.
    strictTransportSecurity: false,
  });

  const config: ConsoleConfig = {
    services: [...settings.upstreams.keys()],
    claims: settings.claims,
    oidc: settings.oidc,
  };
  app.get('/healthz', () => ({ status: 'ok' }));
  app.get('/config.json', (_request, reply) =>
    reply.header('cache-control', 'no-cache').send(config),
  );
  await proxyServices(app, settings.upstreams);
  await servePages(app, publicFolder);
  return app;
}
