import fc from 'fast-check';
import original from 'kafkajs/src/protocol/requests/produce/v7/request';
import { encodeProduceRequest } from './kafka-produce-request';

afterAll(() => jest.restoreAllMocks());

it("writes the very bytes that kafkajs's own encoder does", async () => {
  const now = Date.parse('2026-03-01T12:00:00Z');
  jest.spyOn(Date, 'now').mockReturnValue(now);
  // Lengths on both sides of where a varint takes another byte.
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom(63, 64, 8191, 8192).map((length) => 'x'.repeat(length)),
  );
  const message = fc.record({
    key: text,
    value: text,
    headers: fc.dictionary(fc.string(), text, { maxKeys: 3 }),
  });
  const partition = fc.record({
    partition: fc.nat(9),
    messages: fc.array(message, { minLength: 1, maxLength: 80, size: 'max' }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(partition, { minLength: 1, maxLength: 2 }), async (partitions) => {
      const send = { acks: -1, timeout: 10_000, topicData: [{ topic: 'events', partitions }] };
      expect(
        encodeProduceRequest(send, now).buffer.equals((await original(send).encode()).buffer),
      ).toBe(true);
    }),
    { seed: 1, numRuns: 30 },
  );
});
