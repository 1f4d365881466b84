import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, LocalKafka } from '@assay/local-stack';

/** `describe`, or `describe.skip` on a machine that cannot run a broker. */
export const describeWithKafka = (name: string, body: () => void): void =>
  (process.env.TEST_KAFKA ? describe : describe.skip)(name, body);

/** A broker for the enclosing `describe`. Topics have fixed names, so test files cannot share one. */
export function useKafka({ started = true } = {}): () => LocalKafka {
  let folder: string;
  let kafka: LocalKafka;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'assay-test-'));
    kafka = new LocalKafka({ folder, port: await freePort(2) });
    if (started) await kafka.start();
  });
  afterAll(async () => {
    await kafka.stop('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  });
  return () => kafka;
}
