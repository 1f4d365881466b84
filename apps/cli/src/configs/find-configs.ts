import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { messageOf } from '@assay/problem-details';
import { parseDocuments } from '../read-document';

export type Found = { place: string } & ({ config: unknown } | { unreadable: string });

const nameOf = (value: unknown, otherwise: string): string => {
  const name = isJsonObject(value) ? (value.name ?? value.id) : undefined;
  return typeof name === 'string' ? name : otherwise;
};

/** A variant's `prompt` stands in place of an id, which `experiments apply` fills in. */
function configOf({ config, prompt }: JsonObject): unknown {
  if (!prompt || !isJsonObject(config) || !isJsonObject(config.prompt_config)) return config;
  const prompt_version_id = '00000000-0000-0000-0000-000000000000';
  return { ...config, prompt_config: { prompt_version_id, ...config.prompt_config } };
}

/** Looks through lists, experiments and variants. Whatever else it meets is taken for a config. */
function walk(value: unknown, path: string[]): Found[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => walk(item, [...path, nameOf(item, `#${index + 1}`)]));
  const place = path.join(' / ') || 'config';
  if (!isJsonObject(value) || 'execution_strategy' in value || 'policy_version_id' in value)
    return [{ place, config: value }];
  const list = value.experiments ?? value.variants ?? value.configs ?? value.data;
  if (Array.isArray(list)) return walk(list, path);
  return [{ place, config: 'config' in value ? configOf(value) : value }];
}

function readLine(line: string, place: string): Found[] {
  try {
    return walk(JSON.parse(line), [place]);
  } catch (error) {
    return [{ place, unreadable: `Not valid JSON: ${messageOf(error)}` }];
  }
}

/** Every config in a file of YAML, JSON or JSON Lines. A broken line spoils only itself. */
export function findConfigs(text: string, file: string): Found[] {
  const lines = text.split('\n');
  const isJsonLines =
    /\.(jsonl|ndjson)$/i.test(file) ||
    (lines.filter((line) => /^\{.*\}\s*$/.test(line)).length > 1 && /^\s*\{/.test(text));
  // An array is one document, whatever the file is called.
  if (isJsonLines && !/^\s*\[/.test(text))
    return lines.flatMap((line, index) => (line.trim() ? readLine(line, `line ${index + 1}`) : []));
  const documents = parseDocuments(text, file);
  return walk(documents.length === 1 ? documents[0] : documents, []);
}
