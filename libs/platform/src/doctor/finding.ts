import type { EntityManager } from 'typeorm';
import type { ServiceDefinition } from '../service-definition';
import type { Environment } from '../settings/load-settings';
import type { PlatformSettings } from '../settings/platform-settings';

/** One thing that a check has seen. `text` and `remedy` are whole sentences, for an operator. */
export type Finding =
  | { level: 'ok'; text: string; remedy?: undefined }
  | { level: 'advice' | 'fault'; text: string; remedy: string };

export type Fault = Finding & { level: 'fault' };

export const ok = (text: string): Finding => ({ level: 'ok', text });
/** It works, but could be better. */
export const advice = (text: string, remedy: string): Finding => ({
  level: 'advice',
  text,
  remedy,
});
/** It does not work, so `doctor` exits with 1. */
export const fault = (text: string, remedy: string): Fault => ({ level: 'fault', text, remedy });

export interface Patient<Settings = PlatformSettings> {
  service: ServiceDefinition;
  settings: Settings;
  env: Environment;
  /** Absent if the database cannot be reached. */
  db?: EntityManager;
}

/** Looks at one thing that a service depends on. It changes nothing, and ends within seconds. */
export interface Check<Settings = PlatformSettings> {
  /** Such as `database` or `broker`. */
  subject: string;
  run(patient: Patient<Settings>): AsyncIterable<Finding> | Iterable<Finding>;
}
