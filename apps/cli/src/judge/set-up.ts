import type { GroundTruthSchemas } from '@assay/client';
import { stringify } from 'yaml';
import type { ConnectionOptions } from '../api';
import { changeSettings } from '../datasets/change-settings';
import { fetchReport, printWarnings } from './report';

type Dataset = GroundTruthSchemas['DatasetView'];
type Judge = GroundTruthSchemas['JudgeRule'];

interface Options extends ConnectionOptions {
  sampleRate?: number;
  instructions?: string;
  dailyLimit?: number | false;
  dryRun?: boolean;
}

function judgeOf(options: Options, before: Dataset['judge']): Judge {
  const {
    sampleRate = before?.sampleRate,
    instructions = before?.instructions,
    dailyLimit = before?.dailyLimit,
  } = options;
  if (sampleRate === undefined) throw new Error('A new judge needs --sample-rate');
  return {
    sampleRate,
    ...(instructions && { instructions }),
    ...(typeof dailyLimit === 'number' && { dailyLimit }),
  };
}

async function change(
  name: string,
  options: Options,
  next: (before: Dataset['judge']) => Judge | null,
): Promise<void> {
  const after = await changeSettings(name, options, ({ judge }) => ({ judge: next(judge) }));
  process.stdout.write(stringify({ judge: after.judge }));
}

export async function setUp(name: string, options: Options): Promise<void> {
  await change(name, options, (before) => judgeOf(options, before));
  if (!options.dryRun) printWarnings(await fetchReport(name, options));
}

export const turnOff = (name: string, options: Options): Promise<void> =>
  change(name, options, () => null);
