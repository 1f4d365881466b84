// Which of a file's other columns are scores. Only the whole file can tell.
import { quote, type RowIssue, simplify } from '@assay/files';
import { invalid } from '@assay/problem-details';
import { JUDGE_PREFIX, type ScoreOptions, type ScoreSpec, TEXT_SCORES } from '../scores';

const MAX_SCORES = 50;
const MAX_COLUMNS = 1000;
const MAX_NAME_LENGTH = 100;
const MAX_FAULTS = 20;
/** Squares of values beyond these could overflow, or vanish. A smaller one is read as zero. */
const [SMALLEST, LARGEST] = [1e-100, 1e100];

/** What a file has copied from the items, and what pandas numbers its rows in. */
const NEVER_SCORES =
  /^(question|answer|expected(output|answer)?|reference|input|prompt|candidate|bucket|status|index|unnamed\d+|1)$/;
const NO_VALUE = /^(|nan|n\/?a|#n\/a|<na>|null|none|-)$/i;
const DECIMAL = /^[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?$/i;
const MAY_BE_THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;
const MAY_BE_THOUSANDS_WITH_POINT = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;
const LIKE_A_NUMBER = /^[-+($€£ ]*(\d[\d.,'’\s]{0,40}[%a-z€)]{0,3}|inf|infinity)$/i;

/** `unclear` is meant for a number, but cannot be read without a guess. */
export function numberIn(value: unknown): number | 'none' | 'unclear' | 'text' {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'number' && Math.abs(value) < SMALLEST) return 0;
  if (typeof value === 'number') return Math.abs(value) <= LARGEST ? value : 'unclear';
  if (typeof value !== 'string') return value == null ? 'none' : 'text';
  const text = value.trim().replace('−', '-');
  if (text.length > 60) return 'text';
  if (DECIMAL.test(text) && !MAY_BE_THOUSANDS.test(text))
    return numberIn(Number(text.replace(',', '.')));
  if (NO_VALUE.test(text)) return 'none';
  if (/^(true|false)$/i.test(text)) return Number(/^t/i.test(text));
  return LIKE_A_NUMBER.test(text) ? 'unclear' : 'text';
}

interface Tally {
  header: string;
  at: number;
  isIgnored: boolean;
  counts: Record<'number' | 'unclear' | 'text', number>;
  hasNegatives: boolean;
  /** A cell of each kind. With both, nobody can tell what a point means. */
  spellings: { comma?: string; point?: string };
  faults: RowIssue[];
}

/** A row's numbers, under the position that `ScoreColumns` has given their columns. */
export type Numbers = Record<number, number>;

export interface FileScores {
  specs: ScoreSpec[];
  /** Where each of `specs` is found among a row's `Numbers`. */
  positions: number[];
  errors: RowIssue[];
  warnings: RowIssue[];
}

const nameOf = (header: string): string =>
  header.startsWith(JUDGE_PREFIX) || TEXT_SCORES.some(({ name }) => name === header)
    ? `file.${header}`
    : header;

function noteSpelling({ spellings }: Tally, number: string): void {
  if (number.includes(',')) spellings.comma ??= number;
  else if (MAY_BE_THOUSANDS_WITH_POINT.test(number)) spellings.point ??= number;
}

function specOf({ header, hasNegatives, spellings: { comma, point } }: Tally): ScoreSpec {
  if (header.length > MAX_NAME_LENGTH || header === '')
    throw invalid(`The score ${quote(header)} needs a name of 1 to ${MAX_NAME_LENGTH} characters`);
  if (comma && point)
    throw invalid(
      `The column ${quote(header)} has both ${comma} and ${point}, which can be read two ways: write its numbers like 1234.5`,
    );
  return { name: nameOf(header), source: 'file', direction: null, floor: hasNegatives ? null : 0 };
}

export class ScoreColumns {
  private readonly tallies = new Map<string, Tally>();
  private readonly named: string[];

  constructor(private readonly options: ScoreOptions) {
    this.named = [...options.higherIsBetter, ...options.lowerIsBetter];
  }

  read(row: number, cells: [string, unknown][]): Numbers {
    const numbers: Numbers = {};
    for (const [header, cell] of cells) {
      const tally = this.tallyOf(header);
      const value = tally.isIgnored ? 'none' : numberIn(cell);
      if (value === 'none') continue;
      tally.counts[typeof value === 'number' ? 'number' : value]++;
      if (typeof value === 'number') {
        numbers[tally.at] = value;
        tally.hasNegatives ||= value < 0;
        if (typeof cell === 'string') noteSpelling(tally, cell.trim());
      } else if (tally.faults.length < MAX_FAULTS) {
        const shown = quote(typeof cell === 'string' ? cell : JSON.stringify(cell));
        const message = `Row ${row}, column ${quote(header)}: ${shown} is not a plain number, such as 1234.5`;
        tally.faults.push({ row, message });
      }
    }
    return numbers;
  }

  /** A score is a column that the caller names, or whose cells are mostly numbers. */
  finish(): FileScores {
    const numeric = [...this.tallies.values()].filter(
      ({ header, counts: { number, unclear, text } }) =>
        this.named.includes(nameOf(header)) || number + unclear > text,
    );
    const taken = numeric.filter(({ counts }) => counts.number > 0);
    if (taken.length > MAX_SCORES)
      throw invalid(`The file has more than ${MAX_SCORES} numeric columns: ignore some`);
    const specs = taken.map(specOf);
    const twice = specs.find(({ name }, at) => specs.findIndex((each) => each.name === name) < at);
    if (twice) throw invalid(`The file has two scores called ${quote(twice.name)}`);

    const unread = numeric.filter((tally) => !taken.includes(tally));
    const [fault] = unread.find(({ header }) => this.named.includes(nameOf(header)))?.faults ?? [];
    if (fault) throw invalid(fault.message);
    return {
      specs,
      positions: taken.map(({ at }) => at),
      errors: taken.flatMap(({ faults }) => faults),
      warnings: unread
        .flatMap(({ faults }) => faults.slice(0, 1))
        .map(({ row, message }) => ({
          row,
          message: `${message}. Nor is any other there, so the column is no score.`,
        })),
    };
  }

  private tallyOf(header: string): Tally {
    const known = this.tallies.get(header);
    if (known) return known;
    if (this.tallies.size === MAX_COLUMNS)
      throw invalid(`The file has more than ${MAX_COLUMNS} columns`);
    const name = nameOf(header);
    const tally: Tally = {
      header,
      at: this.tallies.size,
      isIgnored:
        this.options.ignore.includes(name) ||
        (NEVER_SCORES.test(simplify(header)) && !this.named.includes(name)),
      counts: { number: 0, unclear: 0, text: 0 },
      hasNegatives: false,
      spellings: {},
      faults: [],
    };
    this.tallies.set(header, tally);
    return tally;
  }
}
