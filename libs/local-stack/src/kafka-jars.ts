import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheDir } from './folders';

const KAFKA_VERSION = '4.2.1';

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>assay</groupId><artifactId>local-kafka</artifactId><version>1</version>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version></dependency>
    <dependency><groupId>org.apache.logging.log4j</groupId><artifactId>log4j-slf4j-impl</artifactId><version>2.25.1</version></dependency>
  </dependencies>
</project>`;

export const java = (): string =>
  process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';

function requireJava(): void {
  const { stderr, error } = spawnSync(java(), ['-version'], { encoding: 'utf8' });
  const major = error ? 0 : Number(/version "(\d+)/.exec(stderr)?.[1]);
  if (!(major >= 17))
    throw new Error('A local Kafka needs Java 17 or later, on the PATH or in JAVA_HOME.');
}

/** The folder of the broker's jars, which Maven collects the first time. Throws if it cannot be had. */
export async function kafkaJars(): Promise<string> {
  requireJava();
  const folder = join(cacheDir(), `kafka-${KAFKA_VERSION}`);
  if (existsSync(folder)) return folder;

  mkdirSync(cacheDir(), { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  try {
    writeFileSync(join(staging, 'pom.xml'), POM);
    const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';
    await promisify(execFile)(
      'mvn',
      ['-q', '-B', goal, '-DincludeScope=runtime', '-DoutputDirectory=jars'],
      { cwd: staging },
    );
    // Another process may have been collecting them too.
    if (!existsSync(folder)) renameSync(join(staging, 'jars'), folder);
    return folder;
  } catch (error) {
    const { code, stdout } = error as { code?: unknown; stdout?: string };
    throw new Error(
      code === 'ENOENT'
        ? 'A local Kafka needs Maven (`mvn`) to fetch the broker.'
        : `Maven could not fetch Kafka:\n${stdout ?? ''}`,
      { cause: error },
    );
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
