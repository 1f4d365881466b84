import { validateVariantConfig } from '@assay/config-validation';
import type { Command } from 'commander';
import { readText } from '../read-document';
import { findConfigs } from './find-configs';

function check(file: string, { json }: { json?: boolean }): void {
  const results = findConfigs(readText(file), file).map(({ place, ...found }) => ({
    place,
    ...('config' in found
      ? validateVariantConfig(found.config)
      : { is_valid: false, errors: [found.unreadable], normalized_config: null }),
  }));
  if (results.length === 0) throw new Error(`${file} holds no configs`);
  const invalid = results.filter(({ is_valid }) => !is_valid).length;
  process.exitCode = invalid > 0 ? 1 : 0;

  if (json) {
    console.log(JSON.stringify(results, null, 2));
    return;
  }
  for (const { place, is_valid, errors } of results) {
    console.log([`${is_valid ? 'ok     ' : 'INVALID'}  ${place}`, ...errors].join('\n           '));
  }
  console.log(`\n${results.length - invalid} valid, ${invalid} invalid`);
}

export function configsCommand(program: Command): void {
  program
    .command('configs')
    .description('work with variant configs')
    .command('check')
    .description('validate every variant config in a file, and exit with 1 if any is invalid')
    .argument(
      '<file>',
      'YAML, JSON or JSON Lines: one config, a list of configs or variants, or experiments; - for standard input',
    )
    .option('--json', "print the validator's results, with the normalised configs")
    .action(check);
}
