import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { hasPublicToken } from '@assay/auth';
import {
  invalid,
  messageOf,
  Problem,
  tooLarge,
  unsupportedMediaType,
} from '@assay/problem-details';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { decodeUtf8, parseJson } from './json-text';
import type { BodyPolicy } from './route-policy';

export const MIB = 1024 * 1024;
const DEFAULT_POLICY: BodyPolicy = { as: 'json', maxBytes: MIB };
/** A JSON body is held in memory as it arrives, so a large one may not take for ever. */
const ARRIVAL = { fromBytes: 64 * 1024, withinMs: 60_000 };
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;

type Done = (error: Error | null, body?: unknown) => void;

const overLimit = (policy: BodyPolicy): Problem =>
  tooLarge(policy.tooLarge ?? `The request body exceeds the limit of ${policy.maxBytes / MIB} MiB`);

const unreadable = (error: unknown): Problem =>
  invalid(`The request body cannot be read: ${messageOf(error)}`);

function decompressed(request: FastifyRequest, payload: Readable, policy: BodyPolicy): Readable {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return payload;
  if (encoding !== 'gzip') throw unsupportedMediaType('Content-Encoding must be gzip or absent');
  if (policy.keepsGzip) return payload;
  const gunzip = createGunzip();
  payload.on('error', (error) => gunzip.destroy(error));
  return payload.pipe(gunzip);
}

async function* limited(body: Readable, policy: BodyPolicy): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    // Destroying the request would take the socket with it, and the answer could not be sent.
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > policy.maxBytes) break;
      yield chunk;
    }
  } catch (error) {
    throw unreadable(error);
  }
  if (size > policy.maxBytes) throw overLimit(policy);
}

function interpret(request: FastifyRequest, bytes: Buffer, policy: BodyPolicy): unknown {
  if (bytes.length === 0) return undefined;
  if (policy.as === 'bytes') return bytes;
  if (typeof policy.as === 'function') return policy.as(bytes);
  if (!JSON_TYPE.test(request.headers['content-type'] ?? ''))
    throw unsupportedMediaType('Content-Type must be application/json');
  const text = decodeUtf8(bytes);
  return policy.as === 'text' ? text : parseJson(text);
}

function collect(request: FastifyRequest, body: Readable, policy: BodyPolicy, done: Done): void {
  const chunks: Buffer[] = [];
  let size = 0;
  let settled = false;
  let timer: NodeJS.Timeout | undefined;
  const settle: Done = (error, value) => {
    clearTimeout(timer);
    if (!settled) done(error, value);
    settled = true;
  };
  body.on('error', (error) => settle(unreadable(error)));
  body.on('data', (chunk: Buffer) => {
    if (settled) return;
    size += chunk.length;
    if (size > ARRIVAL.fromBytes)
      timer ??= setTimeout(
        () =>
          settle(new Problem(408, 'request_timeout', 'The request body did not arrive in time')),
        ARRIVAL.withinMs,
      );
    if (size <= policy.maxBytes) return void chunks.push(chunk);
    // Stop inflating: a few kilobytes of gzip can hold gigabytes.
    if (body !== request.raw) body.destroy();
    settle(overLimit(policy));
  });
  body.on('end', () => {
    if (settled) return;
    let value;
    try {
      value = interpret(
        request,
        chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks),
        policy,
      );
    } catch (error) {
      settle(error as Problem);
      return;
    }
    settle(null, value);
  });
}

/** A request that anyone could have sent is not read at length. */
function policyOf({ route, caller }: FastifyRequest): BodyPolicy {
  const { body = DEFAULT_POLICY, tokenFrom } = route.policy ?? {};
  const isFromAnyone = caller ? hasPublicToken(caller) : tokenFrom !== undefined;
  if (!isFromAnyone || body.maxBytes <= MIB) return body;
  const tooLarge =
    "A body of more than 1 MiB needs an Authorization header, with a token that is not a tracker's";
  return { as: body.as, maxBytes: MIB, tooLarge };
}

/** One parser for every content type, which follows the route's `BodyPolicy`. */
export function installBodyParser(fastify: FastifyInstance): void {
  const parse = (request: FastifyRequest, payload: Readable, done: Done) => {
    if (request.is404) {
      done(null);
      return;
    }
    const policy = policyOf(request);
    let body;
    try {
      if (Number(request.headers['content-length']) > policy.maxBytes) throw overLimit(policy);
      // A form's boundaries would be read as rows of the file.
      if (policy.as === 'stream' && /^multipart\//i.test(request.headers['content-type'] ?? ''))
        throw unsupportedMediaType(
          'Send the file itself as the body, as curl --data-binary does, not a form',
        );
      body = decompressed(request, payload, policy);
    } catch (error) {
      done(error as Problem);
      return;
    }
    if (policy.as !== 'stream') {
      collect(request, body, policy, done);
      return;
    }
    // The handler meets the error when it reads. Until then it must not go unhandled.
    body.on('error', () => undefined);
    done(null, Readable.from(limited(body, policy), { objectMode: false }));
  };
  fastify.removeAllContentTypeParsers();
  // Fastify caches its look-up for a named type only.
  fastify.addContentTypeParser('application/json', parse);
  fastify.addContentTypeParser('*', parse);
}
