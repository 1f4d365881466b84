import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { decodeText } from '@assay/files';
import { messageOf } from '@assay/problem-details';
import { parseAllDocuments } from 'yaml';

/**
 * The text of a file, or of standard input for `-`, however an editor saved it. `isGuessed` says that
 * it is in some code page, which was taken for Windows-1252.
 */
export function readFile(file: string): { text: string; isGuessed: boolean } {
  try {
    const bytes = readFileSync(file === '-' ? 0 : file);
    const text = decodeText(bytes);
    // Only a code page gives a character for every byte of what is not UTF-8.
    const isGuessed = !isUtf8(bytes) && text.length === bytes.length;
    return { text: text.replace(/\r\n?/g, '\n'), isGuessed };
  } catch (error) {
    const reason =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'there is no such file'
        : messageOf(error);
    throw new Error(`Cannot read ${file}: ${reason}`, { cause: error });
  }
}

export const readText = (file: string): string => readFile(file).text;

/** JSON has no `.inf` or `.nan`, and would send them on as `null`. */
function refuseNonFinite(key: unknown, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value))
    throw new Error(`"${String(key)}" is not a finite number`);
  return value;
}

/** The documents in YAML or JSON text. JSON is read as YAML too, which notices a repeated key. */
export function parseDocuments(text: string, file: string): unknown[] {
  try {
    return parseAllDocuments(text, { merge: true })
      .map((document) => {
        if (document.errors[0]) throw document.errors[0];
        return document.toJS({ reviver: refuseNonFinite }) as unknown;
      })
      .filter((value) => value !== null);
  } catch (error) {
    throw new Error(`${file} is not valid YAML or JSON: ${messageOf(error).trimEnd()}`, {
      cause: error,
    });
  }
}
