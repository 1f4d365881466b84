// When a consumer's offset is not in the log, kafkajs starts again at the oldest record and does not
// say how far it has jumped. This makes the same jump, and reports it.
import type { logCreator } from 'kafkajs';
import Broker from 'kafkajs/src/broker';
import OffsetManager from 'kafkajs/src/consumer/offsetManager';

/** `to` is below `from` when the log has become shorter, as in a topic that was made anew. */
export interface Jump {
  consumer: string;
  topic: string;
  partition: number;
  from: number;
  to: number;
}

export function reportJumps(): void {
  // A broker forgets an idle group's offsets after a week, just as it does records. So a group
  // that has none starts at 0, from where it must jump if any record has gone.
  const { offsetFetch } = Broker.prototype;
  Broker.prototype.offsetFetch = async function (request) {
    const answer = await offsetFetch.call(this, request);
    for (const position of answer.responses.flatMap(({ partitions }) => partitions))
      if (Number(position.offset) < 0) position.offset = '0';
    return answer;
  };

  OffsetManager.prototype.setDefaultOffset = async function ({ topic, partition }) {
    const from = this.nextOffset(topic, partition).toNumber();
    const [{ partitions }] = await this.cluster.fetchTopicsOffset([
      { topic, partitions: [{ partition }], fromBeginning: true },
    ]);
    const [{ offset }] = partitions;
    // Before the commit, after which nothing would show it. The log is the one way out of kafkajs.
    const jump: Jump = { consumer: this.groupId, topic, partition, from, to: Number(offset) };
    this.cluster.logger.error('jump', { jump });
    await this.commitOffsets({ topics: [{ topic, partitions: [{ partition, offset }] }] });
    this.resetOffset({ topic, partition });
  };
}

/** A log for kafkajs that passes on the jumps, and nothing else. */
export const logOfJumps =
  (onJump: (jump: Jump) => void): logCreator =>
  () =>
  ({ log }) => {
    if (log.jump) onJump(log.jump as Jump);
  };
