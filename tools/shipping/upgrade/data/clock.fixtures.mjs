// Loaded into a service before its own code: the time is whatever the test last wrote to a file.
// Timers still run, so background jobs do their work, but no answer changes between two reads.
import { readFileSync } from 'node:fs';

const now = () => Number(readFileSync(process.env.UPGRADE_CLOCK_FILE, 'utf8'));

Date.now = now;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, newTarget) =>
    Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
});
