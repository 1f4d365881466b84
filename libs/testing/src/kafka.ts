import { execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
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

/**
 * A broker that also listens with TLS and a password. `secured` is a service's settings for that
 * listener, and is whole once the broker has started.
 */
export function useSecuredKafka(further: Record<string, string> = {}) {
  const password = 'the-right-one';
  const secured: Record<string, string> = {
    KAFKA_SSL: 'true',
    KAFKA_SASL_MECHANISM: 'plain',
    KAFKA_SASL_USERNAME: 'assay',
    KAFKA_SASL_PASSWORD: password,
  };
  const kafka = useKafka({
    settings(folder, port) {
      const request =
        'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out ca.pem';
      execSync(`openssl ${request} && cat key.pem ca.pem > store.pem`, {
        cwd: folder,
        stdio: 'pipe',
      });
      secured.KAFKA_BROKERS = `127.0.0.1:${port + 2}`;
      secured.KAFKA_SSL_CA = readFileSync(join(folder, 'ca.pem'), 'utf8');
      return {
        listeners: ['PLAINTEXT', 'CONTROLLER', 'SASL_SSL']
          .map((name, offset) => `${name}://127.0.0.1:${port + offset}`)
          .join(),
        'listener.security.protocol.map':
          'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL',
        'ssl.keystore.type': 'PEM',
        'ssl.keystore.location': 'store.pem',
        'sasl.enabled.mechanisms': 'PLAIN',
        'listener.name.sasl_ssl.plain.sasl.jaas.config': `org.apache.kafka.common.security.plain.PlainLoginModule required user_assay="${password}";`,
        ...further,
      };
    },
  });
  return { kafka, secured };
}
