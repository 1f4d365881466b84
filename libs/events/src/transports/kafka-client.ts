// kafkajs is unmaintained. This file sets it up and mends it; only `kafka-*.ts` may import it.
import type { Clock } from '@assay/platform';
import { decompress as unzstd } from 'fzstd';
import { CompressionCodecs, CompressionTypes, Kafka, logLevel } from 'kafkajs';
import snappy from 'kafkajs-snappy';
import RequestQueue from 'kafkajs/src/network/requestQueue';
import produce from 'kafkajs/src/protocol/requests/produce';
import { decompress as unlz4 } from 'lz4js';
import type { BusSettings } from '../bus-settings';
import { type Jump, logOfJumps, reportJumps } from './kafka-gaps';
import { encodeProduceRequest, type Send } from './kafka-produce-request';
import { saslOf } from './kafka-sasl';
import { readOnlyCommitted } from './kafka-transactions';

const readOnlyCodec = (decompress: (bytes: Uint8Array) => Uint8Array) => () => ({
  decompress: (bytes: Buffer) => Promise.resolve(Buffer.from(decompress(bytes))),
});

CompressionCodecs[CompressionTypes.Snappy] = snappy;
CompressionCodecs[CompressionTypes.LZ4] = readOnlyCodec(unlz4);
CompressionCodecs[CompressionTypes.ZSTD] = readOnlyCodec(unzstd);

// With nothing pending, kafkajs sets this timer to a negative delay, and so wakes 750 times a second.
const scheduleCheck = RequestQueue.prototype.scheduleCheckPendingRequests;
RequestQueue.prototype.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

const protocolOf = produce.protocol;
produce.protocol = (api) => (send: Send) => {
  const exchange = protocolOf(api)(send as never);
  if (api.version >= 3 && !send.compression)
    exchange.request.encode = () => Promise.resolve(encodeProduceRequest(send, Date.now()));
  return exchange;
};

readOnlyCommitted();
reportJumps();

export function createKafkaClient(
  clientId: string,
  settings: BusSettings,
  clock: Clock,
  onJump: (jump: Jump) => void,
): Kafka {
  return new Kafka({
    clientId,
    brokers: settings.KAFKA_BROKERS ?? [],
    ssl: settings.KAFKA_SSL && {
      ca: settings.KAFKA_SSL_CA,
      cert: settings.KAFKA_SSL_CERT,
      key: settings.KAFKA_SSL_KEY,
    },
    sasl: saslOf(settings, clock),
    // How long before its end a session is renewed. By then the token must have been replaced, or
    // every request would renew it again, which a broker refuses.
    reauthenticationThreshold: 2000,
    connectionTimeout: 3000,
    requestTimeout: 15_000,
    // Our jobs retry for as long as an outage lasts, and log it once. These only bridge a hiccup.
    retry: { retries: 2, initialRetryTime: 100 },
    logLevel: logLevel.ERROR,
    logCreator: logOfJumps(onJump),
  });
}
