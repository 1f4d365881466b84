import { WriteBatcher } from './write-batcher';

const batcher = (write) =>
  new WriteBatcher({ write, concurrency: 1, maxWeight: 3, deadlineMs: 4000 });

afterEach(() => jest.useRealTimers());

it('writes concurrent items together, and gives each its own result', async () => {
  const write = jest.fn(async (items) => items.map((item) => item * 10));
  const shared = batcher(write);
  expect(await Promise.all([1, 2, 3, 4].map((item) => shared.add(item)))).toEqual([10, 20, 30, 40]);
  expect(write.mock.calls).toEqual([[[1, 2, 3]], [[4]]]);
});

it('fails the item at fault alone', async () => {
  const shared = batcher(async (items) =>
    items.includes('bad') ? Promise.reject(new Error('no')) : items,
  );
  const results = await Promise.allSettled(['a', 'bad', 'c'].map((item) => shared.add(item)));
  expect(results.map(({ value, reason }) => value ?? reason.message)).toEqual(['a', 'no', 'c']);
});

it('fails all who wait behind a write that hangs at one deadline, and then carries on', async () => {
  jest.useFakeTimers();
  const shared = batcher(
    jest.fn(async (items) => items).mockReturnValueOnce(new Promise(() => undefined)),
  );
  const results = Promise.allSettled([1, 2, 3, 4].map((item) => shared.add(item)));
  await jest.advanceTimersByTimeAsync(4001);
  expect((await results).map(({ reason }) => reason.status)).toEqual([503, 503, 503, 503]);

  const next = shared.add(5);
  await jest.advanceTimersByTimeAsync(1);
  expect(await next).toBe(5);
});
