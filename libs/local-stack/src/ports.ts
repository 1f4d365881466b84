import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export function isPortBusy(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer()
      .once('error', () => resolve(true))
      .listen(port, '127.0.0.1', () => server.close(() => resolve(false)));
  });
}

/**
 * The first of `count` free ports in a row. They lie below the ephemeral range, so no outgoing
 * connection takes one while its server restarts.
 */
export async function freePort(count = 1): Promise<number> {
  for (;;) {
    const first = randomInt(12_000, 32_000);
    const busy = await Promise.all(
      Array.from({ length: count }, (_, offset) => isPortBusy(first + offset)),
    );
    if (!busy.includes(true)) return first;
  }
}

/** Polls until the condition holds, and says whether it did in time. */
export async function waitUntil(
  condition: () => boolean | Promise<boolean>,
  timeoutMs: number,
): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  while (!(await condition())) {
    if (performance.now() > deadline) return false;
    await sleep(50);
  }
  return true;
}
