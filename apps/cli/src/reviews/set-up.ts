import type { GroundTruthSchemas } from '@assay/client';
import { stringify } from 'yaml';
import type { ConnectionOptions } from '../api';
import { changeSettings } from '../datasets/change-settings';
import { parseDocuments, readFile } from '../read-document';

type Dataset = GroundTruthSchemas['DatasetView'];

interface Options extends ConnectionOptions {
  rubric?: string;
  overlap?: number;
  reviewers?: number;
  dryRun?: boolean;
}

function readRubric(file: string): unknown[] {
  const { text, isGuessed } = readFile(file);
  if (isGuessed) console.error(`Warning: ${file} is not UTF-8, and was read as Windows-1252.`);
  const [rubric, ...rest] = parseDocuments(text, file);
  if (!Array.isArray(rubric) || rest.length > 0)
    throw new Error(
      `${file} must hold one list, of entries such as {name: correct, kind: boolean}`,
    );
  return rubric;
}

function overlapOf({ overlap, reviewers }: Options, before: Dataset['overlap'] | undefined) {
  if (overlap === undefined && reviewers === undefined) return undefined;
  const rate = overlap ?? before?.rate;
  if (rate === undefined) throw new Error('--reviewers needs --overlap');
  return rate === 0 ? null : { rate, reviewers: reviewers ?? before?.reviewers ?? 2 };
}

export async function setUp(name: string, options: Options): Promise<void> {
  const { rubric, overlap } = await changeSettings(name, options, (before) => ({
    rubric: options.rubric === undefined ? undefined : readRubric(options.rubric),
    overlap: overlapOf(options, before.overlap),
  }));
  process.stdout.write(stringify({ rubric, overlap }));
}
