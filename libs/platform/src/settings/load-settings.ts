import type { Type } from '@nestjs/common';
import { readFields } from '../input/read-fields';
import { shapeOf } from '../input/shape';
import type { PlatformSettings } from './platform-settings';

export type Environment = Record<string, string | undefined>;

/** Reads the settings, or throws one error that names every bad one. Empty means unset. */
export function loadSettings<S extends PlatformSettings>(type: Type<S>, env: Environment): S {
  const names = [...shapeOf(type).keys()];
  const given = Object.fromEntries(
    names.filter((name) => env[name]).map((name) => [name, env[name]]),
  );
  const { value: settings, errors } = readFields(type, given, 'text');
  const problems = [
    ...errors.map(({ field, error }) => `${field}: ${error}`),
    ...settings.conflicts(),
  ];
  if (problems.length > 0) throw new Error(['Invalid settings:', ...problems].join('\n  '));
  return settings;
}
