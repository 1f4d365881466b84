import { invalid } from '@assay/problem-details';

/** Enough for every signature below. */
export const SIGNATURE_BYTES = 512;

export const SAVE_AS = 'save it as .xlsx or CSV';
export const UNPACK = 'unpack it, and send the file inside';

// Each has a byte that no header of a CSV would have, or is too long to be an accident.
/* eslint-disable no-control-regex */
const READ = {
  gzip: /^\x1f\x8b/,
  zip: /^PK(\x03\x04|\x05\x06)/,
  parquet: /^PAR1[\0-\x08\x0e-\x1f]/,
};

const REFUSED: [signature: RegExp, what: string][] = [
  [
    /^\xd0\xcf\x11\xe0/,
    `an Excel 97 workbook (.xls) or a workbook with a password: ${SAVE_AS}, without a password`,
  ],
  [/^PARE[\0-\x08\x0e-\x1f]/, 'encrypted Parquet: write it without encryption'],
  [/^%PDF-/, 'a PDF, not a table'],
  [/^.{257}ustar[\0 ]{2}|^.{257}ustar\x0000/s, `a tar archive: ${UNPACK}`],
  [/^(7z\xbc\xaf|Rar!\x1a)/, `a 7-Zip or RAR archive: ${UNPACK}`],
  [/^(\x28\xb5\x2f\xfd|\xfd7zXZ|BZh\d1AY&SY)/, `compressed with zstd, xz or bzip2: ${UNPACK}`],
  [/^(ARROW1\0|\xff{4})/, 'an Arrow file: save it as Parquet'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html)[\s>]/i, `XML or a web page: ${SAVE_AS}`],
];
/* eslint-enable no-control-regex */

/** What a file's first bytes say that it is. What is known to be unreadable is refused by name. */
export function containerOf(start: Buffer): keyof typeof READ | 'text' {
  const text = start.toString('latin1', 0, SIGNATURE_BYTES);
  const refused = REFUSED.find(([signature]) => signature.test(text));
  if (refused) throw invalid(`The file is ${refused[1]}`);
  return (['gzip', 'zip', 'parquet'] as const).find((name) => READ[name].test(text)) ?? 'text';
}
