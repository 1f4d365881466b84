import fc from 'fast-check';
import { Partitioners } from 'kafkajs';
import { partitionByKey } from './kafka-partitioner';

it("picks the partition that kafkajs's Java-compatible partitioner does", () => {
  const original = Partitioners.DefaultPartitioner();
  fc.assert(
    fc.property(
      fc.string({ unit: 'grapheme', minLength: 1 }),
      fc.integer({ min: 1, max: 100 }),
      (key, length) => {
        const args = {
          topic: 't',
          message: { key },
          partitionMetadata: Array.from({ length }, (_, partitionId) => ({
            partitionId,
            leader: 1,
          })),
        };
        expect(partitionByKey(args)).toBe(original(args));
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
