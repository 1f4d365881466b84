export { defaultDataDir } from './folders';
export { java, kafkaJars } from './kafka-jars';
export { LocalKafka } from './local-kafka';
export { startPgBouncer } from './local-pgbouncer';
export { LocalPostgres } from './local-postgres';
export { freePort, isPortBusy, waitUntil } from './ports';
export { ServiceProcess } from './service-process';
export { Switchboard } from './switchboard';
export { systemPostgres } from './system-postgres';
