import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { messageOf } from '@assay/problem-details';
import iconv from 'iconv-lite';
import { parseAllDocuments } from 'yaml';

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** The text of a file, or of standard input for `-`, however an editor saved it. */
export function readText(file: string): string {
  let bytes;
  try {
    bytes = readFileSync(file === '-' ? 0 : file);
  } catch (error) {
    const reason =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'there is no such file'
        : messageOf(error);
    throw new Error(`Cannot read ${file}: ${reason}`, { cause: error });
  }
  return iconv.decode(bytes, encodingOf(bytes)).replace(/\r\n?/g, '\n');
}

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
