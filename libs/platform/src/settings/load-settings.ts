import type { Type } from '@nestjs/common';
import { readFields } from '../input/read-fields';
import { shapeOf } from '../input/shape';
import type { PlatformSettings } from './platform-settings';

export type Environment = Record<string, string | undefined>;

/** The settings, which are of no use if there are problems. Empty means unset. */
export function readSettings<S extends PlatformSettings>(
  type: Type<S>,
  env: Environment,
): { settings: S; problems: string[] } {
  const names = [...shapeOf(type).keys()];
  const given = Object.fromEntries(
    names.filter((name) => env[name]).map((name) => [name, env[name]]),
  );
  const { value: settings, errors } = readFields(type, given, 'text');
  const problems = [
    ...errors.map(({ field, error }) => `${field}: ${error}`),
    ...settings.conflicts(),
  ];
  return { settings, problems };
}

/** Reads the settings, or throws one error that names every bad one. */
export function loadSettings<S extends PlatformSettings>(type: Type<S>, env: Environment): S {
  const { settings, problems } = readSettings(type, env);
  if (problems.length > 0) throw new Error(['Invalid settings:', ...problems].join('\n  '));
  return settings;
}
