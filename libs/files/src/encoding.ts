import { isAscii, isUtf8 } from 'node:buffer';
import { invalid } from '@assay/problem-details';
import iconv from 'iconv-lite';
import { containerOf } from './formats';

/** How much is looked at to tell an encoding, from the first chunk that is not plain ASCII. */
export const EVIDENCE_BYTES = 64 * 1024;
const ADVICE = 'save it as UTF-8';

const UTF8_SEQUENCES =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Bytes that Windows-1252 lacks, four accents or symbols that are not one repeated, or a symbol inside a word. */
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|(?!(.)\1{3})[\xa1-\xff]{4}|(?:[\x82\x83][^ ]){3}|[a-z][\xa5\xaf\xb3\xb9\xbf][a-z]/;

/** What the first bytes say. Without a mark, UTF-16 shows in the zero half of an ASCII letter. */
function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 5);
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (/^(fffe|..00..00)/.test(start)) return 'utf-16le';
  if (/^(feff|00..00)/.test(start)) return 'utf-16be';
  return undefined;
}

function guessEncoding(bytes: Buffer): string {
  if (isUtf8(bytes)) return 'utf-8';
  const text = bytes.toString('latin1');
  const strays = text.replace(UTF8_SEQUENCES, '').replace(/[^\x80-\xff]/g, '').length;
  // Mostly UTF-8: cut in mid-letter, or damaged, which the decoder will point out.
  if ((text.match(UTF8_SEQUENCES)?.length ?? 0) >= strays) return 'utf-8';
  if (NOT_WESTERN.test(text))
    throw invalid(
      `The file is in none of UTF-8, UTF-16 and Windows-1252: ${ADVICE}, or name its encoding, such as shift_jis or windows-1251`,
    );
  return 'windows-1252';
}

/** `encodingExists` also says yes to names such as "constructor", which have no decoder. */
function isEncoding(name: string): boolean {
  try {
    return iconv.encodingExists(name) && Boolean(iconv.getDecoder(name));
  } catch {
    return false;
  }
}

/** Bytes to text, a chunk at a time. A byte-order mark is passed on. */
export class Decoder {
  /** Unknown for as long as the file is plain ASCII. */
  encoding: string | undefined;
  private decoder?: ReturnType<typeof iconv.getDecoder>;
  private held: Buffer = Buffer.alloc(0);
  private started = false;
  private line = 1;

  constructor(encoding?: string) {
    if (encoding !== undefined && !isEncoding(encoding))
      throw invalid(`There is no encoding called "${encoding}"`);
    this.encoding = encoding?.toLowerCase().replace(/^utf8$/, 'utf-8');
  }

  write(chunk: Buffer): string {
    this.held = this.held.length === 0 ? chunk : Buffer.concat([this.held, chunk]);
    return this.held.length < EVIDENCE_BYTES ? '' : this.release(false);
  }

  end(): string {
    return this.release(true) + (this.decoder?.end() ?? '');
  }

  private release(isLast: boolean): string {
    if (!this.started) this.encoding = markedEncoding(this.held) ?? this.encoding;
    this.started = true;

    const mayBeUtf8 = (this.encoding ?? 'utf-8') === 'utf-8';
    const end = mayBeUtf8 && !isLast ? startOfLastLetter(this.held) : this.held.length;
    const bytes = this.held.subarray(0, end);
    this.held = this.held.subarray(end);

    if (!isAscii(bytes)) this.encoding ??= guessEncoding(bytes);
    if (this.encoding === undefined || this.encoding === 'utf-8') return this.strictUtf8(bytes);
    this.decoder ??= iconv.getDecoder(this.encoding, { stripBOM: false });
    return this.decoder.write(bytes);
  }

  private strictUtf8(bytes: Buffer): string {
    const text = bytes.toString('utf8');
    const isValid = isUtf8(bytes);
    const good = isValid ? text : text.slice(0, text.indexOf('\uFFFD'));
    for (let at = -1; (at = good.indexOf('\n', at + 1)) >= 0;) this.line++;
    if (isValid) return text;
    throw invalid(`Line ${this.line} has a byte that is not UTF-8, unlike the rest: ${ADVICE}`);
  }
}

/** The last letter may be cut short by the end of the chunk, so it waits for the next. */
function startOfLastLetter(bytes: Buffer): number {
  let at = bytes.length - 1;
  while (at > bytes.length - 4 && ((bytes[at] ?? 0) & 0xc0) === 0x80) at--;
  return at;
}

export const withoutMark = (text: string): string => text.replace(/^\uFEFF+/, '');

/** A whole file as text, however an editor saved it. */
export function decodeText(bytes: Buffer): string {
  if (containerOf(bytes) !== 'text') throw invalid('The file is not text');
  const decoder = new Decoder();
  return withoutMark(decoder.write(bytes) + decoder.end());
}
