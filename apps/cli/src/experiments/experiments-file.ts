import { dirname } from 'node:path';
import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { parseDocuments, readFile } from '../read-document';
import type { Source } from './prompt-source';

export interface Variant extends JsonObject {
  name: string;
}

export interface Experiment extends JsonObject {
  name: string;
  id?: string;
  status?: string;
  etag?: string;
  variants?: Variant[];
}

export function readExperiments(file: string): { experiments: Experiment[]; source: Source } {
  const { text, isGuessed } = readFile(file);
  const lists = parseDocuments(text, file).map((document) =>
    isJsonObject(document) ? document.experiments : undefined,
  );
  if (lists.length === 0 || !lists.every(Array.isArray))
    throw new Error(`${file} must have the form "experiments: [ … ]"`);
  const seen = new Set<string>();
  const experiments = lists.flat().map((experiment: unknown, index) => {
    if (!isJsonObject(experiment) || typeof experiment.name !== 'string' || !experiment.name) {
      throw new Error(`${file}: experiment ${index + 1} needs a name, as text`);
    }
    // A dry run sees each experiment alone, so it cannot notice these.
    const { name, id } = experiment;
    for (const key of [
      `the name "${name}"`,
      ...(typeof id === 'string' ? [`the id ${id.toLowerCase()}`] : []),
    ]) {
      if (seen.has(key)) throw new Error(`${file} has ${key} twice`);
      seen.add(key);
    }
    return experiment as Experiment;
  });
  return { experiments, source: { file, folder: dirname(file), isGuessed } };
}
