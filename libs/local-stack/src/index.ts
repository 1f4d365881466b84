export { defaultDataDir } from './folders';
export { LocalPostgres } from './local-postgres';
export { freePort, isPortBusy, waitUntil } from './ports';
export { ServiceProcess } from './service-process';
