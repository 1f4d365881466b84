import { posix } from 'node:path';
import { invalid, type Problem } from '@assay/problem-details';
import { getFormatFromId } from 'numfmt';
import { SAVE_AS, UNPACK } from '../formats';
import { MIB } from '../limits';
import type { Scratch, StoredFile } from '../stored-file';
import { Archive, damaged } from './archive';
import { type NumberFormat, numberFormat } from './number-formats';
import { SharedStrings } from './shared-strings';
import { type Attributes, isTrue, parseXml, unescaped, withoutPrefix } from './xml';

export interface Sheet {
  name: string;
  isHidden: boolean;
  xml: () => AsyncIterable<Buffer>;
}

export interface Workbook {
  sheets: Sheet[];
  strings: SharedStrings;
  formatOf: (style: number) => NumberFormat;
  /** Its writer computed no formula, and asks the spreadsheet that opens it to do so. */
  isUncalculated: boolean;
}

/** A cell's markup takes several times the room of its text. */
const MARKUP_FACTOR = 10;
const MAX_XML_BYTES = 2048 * MIB;
/** Of the parts that describe the rest, and are held in memory. */
const MAX_INDEX_BYTES = 2 * MIB;
const MAX_STYLES_BYTES = 32 * MIB;
/** Excel's own limit is lower. */
const MAX_STYLES = 100_000;
const MAX_SHEETS = 1000;

function notAWorkbook(archive: Archive): Problem {
  if (archive.has('content.xml') && archive.has('mimetype'))
    return invalid(`The file is an OpenDocument file (.ods): ${SAVE_AS}`);
  if (archive.has('xl/workbook.bin'))
    return invalid(`The file is a binary workbook (.xlsb): ${SAVE_AS}`);
  if (archive.has('index/document.iwa'))
    return invalid(`The file is a document of Apple's Numbers: ${SAVE_AS}`);
  if (archive.has('_rels/.rels')) return invalid('The file is an Office document, not a workbook');
  return invalid(`The file is a ZIP archive: ${UNPACK}`);
}

async function elementsOf(archive: Archive, part: string) {
  await archive.check([part], MAX_INDEX_BYTES);
  const elements: { name: string; attributes: Attributes }[] = [];
  await parseXml(archive.read(part), {
    open: (name, attributes) => elements.push({ name, attributes }),
  });
  return (wanted: string) =>
    elements.filter(({ name }) => name === wanted).map(({ attributes }) => attributes);
}

/** The parts that `part` refers to. A kind is the end of a URL, whose start differs in strict OOXML. */
async function relationsOf(archive: Archive, part: string) {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  if (!archive.has(list)) return [];
  return (await elementsOf(archive, list))('Relationship').map(
    ({ Id, Type = '', Target = '' }) => ({
      id: Id,
      kind: posix.basename(Type),
      part: posix.resolve('/', folder, Target).slice(1),
    }),
  );
}

async function formatsIn(archive: Archive, part: string | undefined, from1904: boolean) {
  const [codes, styles] = [new Map<number, string>(), [] as number[]];
  if (part !== undefined) {
    await archive.check([part], MAX_STYLES_BYTES);
    await parseXml(archive.read(part), {
      open: (name, { numFmtId = '0', formatCode = '' }, parent) => {
        if (name === 'numFmt' && parent === 'numFmts') codes.set(Number(numFmtId), formatCode);
        if (name === 'xf' && parent === 'cellXfs') styles.push(Number(numFmtId));
        if (codes.size + styles.length > MAX_STYLES)
          throw invalid(`The workbook has more than ${MAX_STYLES} styles: save it as CSV`);
      },
    });
  }
  const formats = new Map<number, NumberFormat>();
  return (style: number): NumberFormat => {
    const id = styles[style] ?? 0;
    const format = formats.get(id) ?? numberFormat(codes.get(id) || getFormatFromId(id), from1904);
    formats.set(id, format);
    return format;
  };
}

/** Reads all that a sheet's cells depend on. */
export async function openWorkbook(
  file: StoredFile,
  scratch: Scratch,
  maxBytes = Infinity,
): Promise<Workbook> {
  const archive = await Archive.open(file);
  const main = (await relationsOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part;
  if (!main?.endsWith('.xml') || /^(word|ppt)\//.test(main)) throw notAWorkbook(archive);

  const [elements, relations] = [await elementsOf(archive, main), await relationsOf(archive, main)];
  const partOf = (wanted: string) =>
    relations.find(({ kind, part }) => kind === wanted && archive.has(part))?.part;
  if (elements('sheet').length > MAX_SHEETS)
    throw invalid(`The workbook has more than ${MAX_SHEETS} sheets`);
  const sheets = elements('sheet').flatMap(({ name = '', state = 'visible', ...others }) => {
    const id = Object.entries(others).find(([key]) => withoutPrefix(key) === 'id')?.[1];
    const { kind, part } = relations.find((relation) => relation.id === id) ?? {};
    // Old macro modules are listed as hidden sheets with no part.
    if (part === undefined && state === 'visible') throw damaged(`the sheet ${name} is missing`);
    // A chart can have a sheet to itself.
    if (kind !== 'worksheet' || part === undefined) return [];
    return { name: unescaped(name), isHidden: state !== 'visible', part };
  });

  const stringsPart = partOf('sharedStrings');
  await archive.check(
    [...sheets.map(({ part }) => part), ...(stringsPart === undefined ? [] : [stringsPart])],
    Math.min(maxBytes * MARKUP_FACTOR, MAX_XML_BYTES),
  );
  const strings = new SharedStrings(await scratch.store([]));
  if (stringsPart !== undefined) await strings.load(archive.read(stringsPart));
  const from1904 = elements('workbookPr').some(({ date1904 }) => isTrue(date1904));
  return {
    sheets: sheets.map(({ part, ...sheet }) => ({ ...sheet, xml: () => archive.read(part) })),
    strings,
    formatOf: await formatsIn(archive, partOf('styles'), from1904),
    isUncalculated: elements('calcPr').some(({ fullCalcOnLoad }) => isTrue(fullCalcOnLoad)),
  };
}
