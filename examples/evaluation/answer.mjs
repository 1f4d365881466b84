// Stands in for a prompt under test: it answers an exported dataset, and is right as often as told.
import { createInterface } from 'node:readline';
import { reply } from './sums.mjs';

const accuracy = Number(process.argv[2]);
for await (const line of createInterface({ input: process.stdin })) {
  /** @type {unknown} */
  const item = JSON.parse(line);
  const { id, question } = /** @type {{ id: string, question: string }} */ (item);
  console.log(JSON.stringify({ id, output: reply(question, { accuracy }) }));
}
