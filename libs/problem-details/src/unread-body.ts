// Many clients read no answer until they have sent everything, so a refused body must be let in.
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';

interface Request {
  raw: IncomingMessage;
  /** A stream that `raw` feeds, on a route that takes one. */
  body: unknown;
}

const LINGER_MS = 15_000;

/**
 * If the answer closes the connection, only our half closes at first (RFC 9112, 9.6). Node would
 * close both, and the reset that meets the rest of the body can wipe out the answer.
 */
export function closeInStages({ raw: { complete, socket } }: Request): void {
  if (complete) return;
  socket.destroySoon = () => {
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.end().once('close', () => clearTimeout(timer));
  };
}

export function discardUnread({ body, raw }: Request): void {
  const drain = () => raw.unpipe().resume();
  if (body instanceof Readable && !body.closed) body.once('close', drain).destroy();
  else if (!raw.readableEnded) drain();
}
