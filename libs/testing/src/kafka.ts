import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, LocalKafka } from '@assay/local-stack';

/** `describe`, or `describe.skip` on a machine that cannot run a broker. */
export const describeWithKafka = (name: string, body: () => void): void =>
  (process.env.TEST_KAFKA ? describe : describe.skip)(name, body);

interface KafkaOptions {
  started?: boolean;
  /** Further settings of the broker, which may use the port two after its own. */
  settings?: (folder: string, port: number) => Record<string, string>;
  javaOptions?: () => string[];
}

/** A broker for the enclosing `describe`. Topics have fixed names, so test files cannot share one. */
export function useKafka({
  started = true,
  settings,
  javaOptions,
}: KafkaOptions = {}): () => LocalKafka {
  let folder: string;
  let kafka: LocalKafka;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'assay-test-'));
    const port = await freePort(3);
    kafka = new LocalKafka({
      folder,
      port,
      settings: settings?.(folder, port),
      javaOptions: javaOptions?.(),
    });
    if (started) await kafka.start();
  });
  afterAll(async () => {
    await kafka.stop('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  });
  return () => kafka;
}
