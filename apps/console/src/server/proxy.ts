import { AsyncLocalStorage } from 'node:async_hooks';
import { PassThrough } from 'node:stream';
import { closeInStages, discardUnread } from '@assay/problem-details';
import proxy from '@fastify/http-proxy';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Agent, type Dispatcher } from 'undici';
import { mountOf, type Service, SERVICES } from '../config';
import { sendProblem } from './send-problem';

/** A large import answers only when its last row is stored. */
const ANSWER_LIMIT_MS = 15 * 60_000;

/** The plugin has no option for a signal, so it reaches the plugin's HTTP client through this. */
const hangUp = new AsyncLocalStorage<AbortSignal>();

/** It watches the response, because a request also closes when its body has merely been read. */
function hangUpOf({ raw: response }: FastifyReply): AbortSignal {
  if (response.destroyed) return AbortSignal.abort();
  const controller = new AbortController();
  response.once('close', () => {
    if (!response.writableFinished) controller.abort();
  });
  return controller.signal;
}

/** Ends a request to a service when its caller hangs up, so that the service cancels its query. */
function abortingClient(): Pick<Dispatcher, 'request'> {
  const agent = new Agent({ connections: 128, headersTimeout: ANSWER_LIMIT_MS });
  const request = (
    options: Dispatcher.RequestOptions,
    done: (error: Error | null, answer: Dispatcher.ResponseData) => void,
  ) => {
    const signal = hangUp.getStore();
    agent.request({ ...options, signal }, (error, answer) => {
      // Nobody is left to answer, and the service must not be logged as unreachable.
      if (!(error && signal?.aborted)) done(error, answer);
    });
  };
  // The plugin calls only this overload.
  return { request: request as Dispatcher['request'] };
}

/** A service may refuse an upload that is still arriving, and the browser must get to read why. */
function outlastRefusals(app: FastifyInstance): void {
  // The proxy destroys the stream that it is given, after which the request could not be drained.
  app.addHook('preParsing', (_request, _reply, payload, done) => {
    const body = new PassThrough().on('error', () => undefined);
    done(null, payload.on('error', (error) => body.destroy(error)).pipe(body));
  });
  app.addHook('onSend', (request, _reply, _payload, done) => {
    closeInStages(request);
    done();
  });
  app.addHook('onResponse', (request, _reply, done) => {
    discardUnread(request);
    done();
  });
}

/** Streams requests to each service's base path, and to nothing else of it: `/metrics` is private. */
export async function proxyServices(
  app: FastifyInstance,
  upstreams: Map<Service, URL>,
): Promise<void> {
  outlastRefusals(app);
  for (const [service, upstream] of upstreams) {
    const { basePath, label } = SERVICES[service];
    await app.register(proxy, {
      upstream: upstream.origin,
      prefix: `${mountOf(service)}${basePath}/`,
      rewritePrefix: `${upstream.pathname.replace(/\/$/, '')}${basePath}/`,
      disableRequestLogging: true,
      undici: abortingClient(),
      handler: (_request, reply, path, options) =>
        hangUp.run(hangUpOf(reply), () => reply.from(path, options)),
      // The plugin refuses `/../`, but its URL parser would take `\..\` for the same.
      preHandler(request, reply, next) {
        if (/^[^?]*\\/.test(request.url))
          sendProblem(reply, 400, 'A backslash in a path must be escaped.');
        else next();
      },
      replyOptions: {
        // The pages decide what to try again.
        retryDelay: () => null,
        rewriteRequestHeaders: (_request, { cookie, ...headers }) => headers,
        // One browser may serve several people, and a tag here is a version, not a cache key.
        rewriteHeaders: (headers) => ({ ...headers, 'cache-control': 'no-store' }),
        onError(reply, { error }) {
          app.log.warn({ service, cause: error.message }, 'service unreachable');
          sendProblem(reply as FastifyReply, 502, `The ${label} service cannot be reached.`);
        },
      },
    });
  }
}
