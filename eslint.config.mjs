import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import ts from 'typescript-eslint';

const tests = ['**/*.spec.ts', '**/*.fixtures.ts'];
const shipped = ['type:pure', 'type:lib'];
const frameworks = ['@nestjs/*', 'typeorm', 'pg', 'fastify', 'kafkajs'];

/** A selector for `x.name` and `x['name']`. */
const member = (name) =>
  `MemberExpression:matches([computed=false][property.name='${name}'], [property.value='${name}'])`;
const useSqlTemplate =
  "Write SQL with the platform's `sql` template, and run it with `queryRows`, `queryRow` or `execute`.";

/** No tag list names an app, so nothing can import one. Only tests may add the test libs. */
const boundaries = (extra) => ({
  '@nx/enforce-module-boundaries': [
    'error',
    {
      // The test harness starts services through the platform, whose own tests use the harness.
      ignoredCircularDependencies: [['*', 'testing']],
      depConstraints: [
        {
          sourceTag: 'type:pure',
          onlyDependOnLibsWithTags: ['type:pure', ...extra],
          bannedExternalImports: frameworks,
        },
        { sourceTag: 'type:lib', onlyDependOnLibsWithTags: [...shipped, ...extra] },
        { sourceTag: 'type:local', onlyDependOnLibsWithTags: ['type:pure', ...extra] },
        { sourceTag: 'type:service', onlyDependOnLibsWithTags: [...shipped, ...extra] },
        {
          sourceTag: 'type:console',
          onlyDependOnLibsWithTags: [...shipped, ...extra],
          bannedExternalImports: ['@nestjs/*', 'typeorm', 'pg', 'kafkajs'],
        },
        { sourceTag: 'type:cli', onlyDependOnLibsWithTags: [...shipped, 'type:local', ...extra] },
        {
          sourceTag: 'type:testing',
          onlyDependOnLibsWithTags: [...shipped, 'type:local', 'type:testing'],
        },
        {
          sourceTag: 'type:tooling',
          onlyDependOnLibsWithTags: [...shipped, 'type:local', ...extra],
        },
      ],
    },
  ],
});

export default defineConfig(
  { ignores: ['dist', 'tmp', 'coverage', '.nx', 'libs/client/src/generated'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { '@nx': nx },
    rules: { eqeqeq: ['error', 'smart'] },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: tests,
    extends: [ts.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      ...boundaries([]),
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      // DTOs and entities are classes only to carry decorators: a plain object is as good as one.
      '@typescript-eslint/no-misused-spread': 'off',
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
    },
  },
  {
    files: ['apps/console/src/web/**/*.{ts,tsx}'],
    ignores: tests,
    languageOptions: { parserOptions: { project: './apps/console/src/web/tsconfig.json' } },
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: ['apps/*-service/src/**/*.ts', 'libs/events/src/**/*.ts'],
    ignores: [...tests, '**/migrations/**', '**/*.migration.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        // Only calls, since `request.query` is a request's query string.
        { selector: `CallExpression > ${member('query')}.callee`, message: useSqlTemplate },
        { selector: member('sql'), message: useSqlTemplate },
      ],
    },
  },
  {
    files: tests,
    extends: [ts.configs.recommended],
    languageOptions: { globals: globals.jest },
    rules: {
      ...boundaries(['type:testing', 'type:local', 'type:lib']),
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
);
