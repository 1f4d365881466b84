// Prints the totals of some Jest runs. In CI a skipped test is a failed one.
import { readFileSync } from 'node:fs';

const runs = process.argv.slice(2).map((file) => JSON.parse(readFileSync(file, 'utf8')));
const total = (count) => runs.reduce((sum, run) => sum + run[count], 0);
const skipped = total('numPendingTests') + total('numTodoTests');
const failed = total('numFailedTests') + total('numRuntimeErrorTestSuites') + skipped;

if (skipped > 0) console.log(`${skipped} skipped tests count as failed: CI must run them all.`);
console.log(`${total('numPassedTests')} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
