// A broker sends aborted records too, with a list of their transactions, and the client must drop
// them. kafkajs's filter takes that list to be in the order of the transactions' starts, though it
// is in that of their ends. It also takes any record whose key is four zero bytes for an abort
// marker. So this does the work first, and leaves that filter nothing to do.
import Broker, { type FetchedPartition, type FetchedRecord } from 'kafkajs/src/broker';

/** The key of a control record is two 16-bit numbers: a version, and a type that is 0 for an abort. */
const isAbortMarker = ({ isControlRecord, key }: FetchedRecord) =>
  isControlRecord && key?.readInt16BE(2) === 0;

function hideAborted(partition: FetchedPartition): void {
  const latestFirst = (partition.abortedTransactions?.splice(0) ?? [])
    .map(({ producerId, firstOffset }) => ({ producerId, start: Number(firstOffset) }))
    .sort((a, b) => b.start - a.start);
  if (latestFirst.length === 0) return;

  const aborting = new Set<string | undefined>();
  for (const record of partition.messages) {
    while ((latestFirst.at(-1)?.start ?? Infinity) <= Number(record.offset))
      aborting.add(latestFirst.pop()?.producerId);
    const { producerId, inTransaction } = record.batchContext ?? {};
    if (isAbortMarker(record)) aborting.delete(producerId);
    // Marked and not removed: kafkajs hands over no control record, but does move its offset past it.
    else if (inTransaction && aborting.has(producerId)) record.isControlRecord = true;
  }
}

export function readOnlyCommitted(): void {
  const { fetch } = Broker.prototype;
  Broker.prototype.fetch = async function (request) {
    const answer = await fetch.call(this, request);
    for (const { partitions } of answer.responses) partitions.forEach(hideAborted);
    return answer;
  };
}
