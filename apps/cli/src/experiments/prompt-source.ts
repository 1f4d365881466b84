// Reads a variant's `prompt`, and the files that it names. The service checks the rest.
import { resolve } from 'node:path';
import { isJsonObject, type JsonObject } from '@assay/config-validation';
import { parseDocuments, readFile } from '../read-document';

/** The file that a prompt stands in. */
export interface Source {
  file: string;
  /** What the paths in it are relative to. */
  folder: string;
  isGuessed: boolean;
}

export interface PromptText {
  template?: unknown;
  messages?: unknown;
}

export interface WantedPrompt {
  name: string | undefined;
  note: unknown;
  text: PromptText;
}

const FORMS = ['template', 'messages', 'file'];

/** One code page reads as another without an error, and a model would be given the wrong letters. */
function refuseGuessed(text: string, { file, isGuessed }: Omit<Source, 'folder'>): void {
  const line = isGuessed && text.split('\n').find((each) => /[^\0-\x7f]/.test(each));
  if (line)
    throw new Error(
      `${file} is not in UTF-8 or UTF-16, so "${line.trim().slice(0, 60)}" may be misread: save it as UTF-8`,
    );
}

/** Without a byte-order mark and with LF line ends, so that every checkout gives the same version. */
function readPromptFile(path: unknown, { folder }: Source): string {
  if (typeof path !== 'string' || !path) throw new Error('file must be a path, as text');
  const file = resolve(folder, path);
  const { text, isGuessed } = readFile(file);
  if (text.includes('\0'))
    throw new Error(`${file} is not text in UTF-8 or UTF-16: save it as UTF-8`);
  refuseGuessed(text, { file, isGuessed });
  if (!text.trim()) throw new Error(`${file} is empty`);
  return text;
}

function readWholePrompt(path: unknown, source: Source): PromptText {
  const text = readPromptFile(path, source);
  const file = String(path);
  if (!/\.(json|ya?ml)$/i.test(file)) return { template: text };
  const [document, ...more] = parseDocuments(text, file);
  const prompt = Array.isArray(document) ? { messages: document } : document;
  const isPrompt = isJsonObject(prompt) && /^(template|messages)$/.test(Object.keys(prompt).join());
  if (!isPrompt || more.length > 0)
    throw new Error(
      `${file} must hold a list of messages, or only "messages" or "template". To use its text as it is, name it .txt`,
    );
  return prompt;
}

function readMessage(message: unknown, source: Source): unknown {
  if (!isJsonObject(message)) return message;
  const { file, ...rest } = message;
  if (file === undefined) {
    if (typeof rest.content === 'string') refuseGuessed(rest.content, source);
    return rest;
  }
  if ('content' in rest) throw new Error('a message takes content or file, not both');
  return { ...rest, content: readPromptFile(file, source) };
}

function readText({ template, messages, file }: JsonObject, source: Source): PromptText {
  if (file !== undefined) return readWholePrompt(file, source);
  if (Array.isArray(messages))
    return { messages: messages.map((message) => readMessage(message, source)) };
  if (messages !== undefined) return { messages };
  if (typeof template === 'string') refuseGuessed(template, source);
  return { template };
}

export function readPrompt(given: unknown, source: Source): WantedPrompt {
  // Plain text is refused too: a path would pass for a very short prompt.
  if (!isJsonObject(given) || FORMS.filter((form) => form in given).length !== 1)
    throw new Error(
      'must have exactly one of template, messages and file, as in {file: short.txt}',
    );
  const { name, note, ...forms } = given;
  const unknown = Object.keys(forms).find((key) => !FORMS.includes(key));
  if (unknown) throw new Error(`${unknown} is not a known field`);
  if (name !== undefined && (typeof name !== 'string' || !/^\w[\w.-]*$/.test(name)))
    throw new Error(
      'name must be letters, digits, "_", "-" and ".", and not start with "-" or "."',
    );
  return { name, note, text: readText(forms, source) };
}
