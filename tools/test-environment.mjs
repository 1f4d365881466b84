// Describes the programs outside the workspace that tests run. Nx hashes the output, so that a
// result is not reused after one is upgraded, or is installed and a suite stops being skipped.
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const { PATH = '', JAVA_HOME, CHROMIUM_PATH, TEST_POSTGRES_BIN } = process.env;

/** @param {string} name */
const onPath = (name) =>
  PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

const programs = [
  JAVA_HOME && join(JAVA_HOME, 'bin', 'java'),
  TEST_POSTGRES_BIN && join(TEST_POSTGRES_BIN, 'postgres'),
  CHROMIUM_PATH,
  ...['java', 'mvn', 'kcat', 'openssl', 'curl'].map(onPath),
  ...['chromium', 'chromium-browser', 'google-chrome'].map(onPath),
];

console.log(process.version, process.platform, process.arch);
for (const path of programs) {
  // Size and date stand in for the version, which Java and Maven take seconds to print.
  const stats = path && statSync(path, { throwIfNoEntry: false });
  if (stats) console.log(path, stats.size, stats.mtimeMs);
}
