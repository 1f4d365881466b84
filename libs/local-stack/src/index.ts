export { defaultDataDir } from './folders';
export { java, kafkaJars } from './kafka-jars';
export { LocalKafka } from './local-kafka';
export { LocalPostgres } from './local-postgres';
export { freePort, isPortBusy, waitUntil } from './ports';
export { ServiceProcess } from './service-process';
