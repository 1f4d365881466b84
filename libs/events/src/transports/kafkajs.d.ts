declare module 'kafkajs-snappy' {
  export default function codec(): unknown;
}

declare module 'kafkajs/src/network/requestQueue' {
  export default class RequestQueue {
    pending: unknown[];
    scheduleCheckPendingRequests: (this: RequestQueue) => void;
  }
}

declare module 'kafkajs/src/protocol/encoder' {
  export default class Encoder {
    readonly buffer: Buffer;
    constructor(initialSize?: number);
    writeString(value: string | null): this;
    writeInt16(value: number): this;
    writeInt32(value: number): this;
    writeBytes(value: Buffer): this;
  }
}

declare module 'kafkajs/src/protocol/recordBatch/crc32C' {
  export default function crc32C(bytes: Buffer): number;
}

declare module 'kafkajs/src/protocol/requests/produce' {
  const produce: {
    protocol: (api: {
      version: number;
    }) => (send: never) => { request: { encode: () => Promise<unknown> } };
  };
  export default produce;
}

declare module 'kafkajs/src/broker' {
  export interface FetchedRecord {
    offset: string;
    key: Buffer | null;
    isControlRecord?: boolean;
    /** Absent in the formats from before transactions. */
    batchContext?: { producerId: string; inTransaction: boolean };
  }
  export interface FetchedPartition {
    abortedTransactions?: { producerId: string; firstOffset: string }[];
    messages: FetchedRecord[];
  }
  type Call<Partition> = (
    this: Broker,
    request: unknown,
  ) => Promise<{ responses: { partitions: Partition[] }[] }>;

  export default class Broker {
    fetch: Call<FetchedPartition>;
    offsetFetch: Call<{ offset: string }>;
  }
}

declare module 'kafkajs/src/consumer/offsetManager' {
  import type { Logger, Offsets, TopicPartition } from 'kafkajs';

  export default class OffsetManager {
    groupId: string;
    cluster: {
      logger: Logger;
      fetchTopicsOffset(topics: [object]): Promise<[{ partitions: [{ offset: string }] }]>;
    };
    setDefaultOffset: (this: OffsetManager, of: TopicPartition) => Promise<void>;
    nextOffset(topic: string, partition: number): { toNumber(): number };
    commitOffsets(offsets: Offsets): Promise<void>;
    resetOffset(of: TopicPartition): void;
  }
}
