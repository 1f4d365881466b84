// Prints the totals of a Jest run. In CI a skipped test is a failed one.
import { readFileSync } from 'node:fs';

const run = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const skipped = run.numPendingTests + run.numTodoTests;
const failed = run.numFailedTests + run.numRuntimeErrorTestSuites + skipped;

if (skipped > 0) console.log(`${skipped} skipped tests count as failed: CI must run them all.`);
console.log(`${run.numPassedTests} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
