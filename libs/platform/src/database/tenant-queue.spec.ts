import { setImmediate as settle } from 'node:timers/promises';
import fc from 'fast-check';
import { TenantQueue } from './tenant-queue';

it('keeps to both limits, leaves no place unused, and keeps the order of each tenant', async () => {
  const step = fc.record({
    kind: fc.constantFrom('add', 'add', 'finish', 'abort'),
    pick: fc.nat(20),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
      const queue = new TenantQueue({ total: 4, perTenant: 2 });
      const tasks = [];
      const inState = (state, tenant?) =>
        tasks.filter((task) => task.state === state && (tenant ?? task.tenant) === task.tenant);
      for (const { kind, pick } of steps) {
        if (kind === 'add') {
          const task = {
            tenant: `t${pick % 3}`,
            state: 'waiting',
            controller: new AbortController(),
          };
          const work = () =>
            new Promise((finish) => Object.assign(task, { state: 'running', finish }));
          const end = () => (task.state = 'ended');
          queue.run(task.tenant, work, task.controller.signal).then(end, end);
          tasks.push(task);
        } else if (kind === 'finish') inState('running')[pick % 4]?.finish();
        else inState('waiting')[pick % 4]?.controller.abort();
        await settle();

        expect(queue.waiting()).toBe(inState('waiting').length);
        expect(inState('running').length).toBeLessThanOrEqual(4);
        for (const task of inState('running'))
          expect(inState('running', task.tenant).length).toBeLessThanOrEqual(2);
        for (const task of inState('waiting')) {
          const running = inState('running', task.tenant);
          expect(running.length === 2 || inState('running').length === 4).toBe(true);
          expect(running.filter((other) => tasks.indexOf(other) > tasks.indexOf(task))).toEqual([]);
        }
      }
    }),
    { seed: 1, numRuns: 50 },
  );
});
