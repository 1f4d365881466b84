import { readFileSync } from 'node:fs';
import { swcOptions } from './tools/swc-options.mjs';

const { paths } = JSON.parse(
  readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8'),
).compilerOptions;

// Jest cannot require ES modules, so these packages are compiled along with our own code.
const esmOnly = [
  '@nestjs',
  'path-to-regexp',
  'content-disposition',
  'cookie',
  'file-type',
  'hyparquet',
  'hyparquet-compressors',
  'hyparquet-writer',
  'hysnappy',
  'jose',
  'sql-template-tag',
];

export default {
  roots: ['<rootDir>/apps', '<rootDir>/libs'],
  testMatch: ['**/*.spec.ts'],
  transform: {
    '\\.[jt]s$': [
      '@swc/jest',
      // swc resolves the path aliases itself, because Jest maps no names for its global set-up.
      { ...swcOptions, jsc: { ...swcOptions.jsc, baseUrl: import.meta.dirname, paths } },
    ],
  },
  transformIgnorePatterns: [`^(?!.*/node_modules/(${esmOnly.join('|')})/).*/node_modules/`],
  globalSetup: '<rootDir>/libs/testing/src/global-setup.ts',
  globalTeardown: '<rootDir>/libs/testing/src/global-teardown.ts',
  testTimeout: 120_000,
  maxWorkers: 2,
  workerIdleMemoryLimit: '1500MB',
};
