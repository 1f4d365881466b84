import type { CountryCode } from 'libphonenumber-js/core';
import {
  isValidAsDialled,
  isValidAsGrouped,
  isValidIn,
  parseInternational,
} from './numbering-plans';
import { type Candidate, findNumbers } from './numbers';
import type { Span } from './spans';
import {
  continuesAWord,
  isAnAmount,
  isCalledAPhone,
  isCalledAReference,
  runsIntoAWord,
} from './wording';

const [NO, LIKELY, SURE] = [0, 1, 2];

const [YEAR, MONTH, DAY] = [
  String.raw`(?:19|20)\d\d`,
  '(?:0?[1-9]|1[0-2])',
  String.raw`(?:0?[1-9]|[12]\d|3[01])`,
];
/** These are set aside first, so that they join no digits beside them. */
const DATES_AND_TIMES = new RegExp(
  String.raw`(?<![\d+]|\d[-/.])(?:${YEAR}([-/.])${MONTH}\1${DAY}|${DAY}([-/.])${DAY}\2${YEAR}|` +
    String.raw`\d\d?:[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?: ?[+-](?:0\d|1[0-4]):?[034][05])?)(?![/.]?\d|-\d{3})`,
  'g',
);

/** Nearly any ten digits are a number somewhere. Without grouping or a cue, only the largest plans count. */
const POPULOUS: CountryCode[] = ['US', 'CN', 'IN', 'BR', 'RU'];
/** By its shape alone, since even a mistyped number nearly gives its owner away. */
const NORTH_AMERICAN = /^(?:(?:00)?1[ .-]?)?(?:\(\d{3}\)[ -]?\d{3}[ .-]?|\d{3}([.-])\d{3}\1)\d{4}$/;
const NORTH_AMERICAN_LOCAL = /^[2-9]\d[1-9]-(?:0\d{3}|\d{3}[1-9])$/;

/** Any other stretch of a row of numbers would too often pass for a phone number. */
const STANDS_OUT = /^[(+]|^[\d.-]+$|^(?:0[1-9]\d*|1) \(?\d{3}/;

const DECIMAL = /^\+?[1-9]?\d{1,6}\.\d+$/;
const THOUSANDS = /^\+?[1-9]\d{0,2}([ .])\d{3}(?:\1\d{3})*$/;
const ZIP_CODE = /^\d{5}-\d{4}$/;
/** Such as IEEE 754-2008. */
const STANDARD = /^[1-9][\d.]{2,4}-(?:19[5-9]|20[0-3])\d$/;
const IP_ADDRESS = /(?:^|[ /])(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}\d{1,3}(?:$|[ /])/;

function isIsbn(digits: string): boolean {
  const weigh = (weight: (place: number) => number) =>
    Array.from(digits, Number).reduce((sum, digit, place) => sum + digit * weight(place), 0);
  if (digits.length === 10) return weigh((place) => 10 - place) % 11 === 0;
  return /^97[89]\d{10}$/.test(digits) && weigh((place) => (place % 2 ? 3 : 1)) % 10 === 0;
}

/** Years, doses, ranges and the like: several numbers, and not the groups of one. */
function isSeries({ groups, written }: Candidate): boolean {
  if (groups.length < 2) return false;
  const values = groups.map(Number);
  const steps = new Set(values.slice(1).map((value, index) => value - (values[index] as number)));
  const [low = 0, high = 0] = values;
  return (
    groups.every((group) => /^(?:1[5-9]|20)\d\d$/.test(group)) ||
    groups.every((group) => /^[1-9]\d*(?:0|[27]5)$/.test(group)) ||
    values.every((value) => value > 1 && Number.isInteger(Math.log2(value))) ||
    (groups.length > 2 && steps.size === 1 && (steps.has(1) || !written.startsWith('0'))) ||
    (/^[1-9]\d*-[1-9]\d*$/.test(written) && high > low && high < low * 1.1) ||
    /^[1-9]\d*(?: ?\/ ?| - )\d+$/.test(written)
  );
}

function asInternational(candidate: Candidate): number {
  const { written, digits, before, isWhole } = candidate;
  // A sum, or a version's build number.
  if (/[\d+~]$/.test(before) && !/^\+\d{1,3}[ (-]/.test(written)) return NO;
  if (isAnAmount(candidate) || (DECIMAL.test(written) && !/^\+\d\d?\.\d{9,10}$/.test(written)))
    return NO;
  const number = parseInternational(digits);
  if (number?.isValid()) return SURE;
  if (!number || THOUSANDS.test(written)) return NO;
  return number.isPossible() || (isWhole && digits.length >= 10) ? LIKELY : NO;
}

/** No amount is written so, whatever unit or cell of a table comes next. */
const isPlainlyAPhone = (candidate: Candidate) =>
  NORTH_AMERICAN.test(candidate.written) && !isSeries(candidate);

/** In a sum, a path, an id, or a bank account's groups of four. */
function isPartOfSomething(candidate: Candidate): boolean {
  const { written, before, after, isWhole } = candidate;
  return (
    continuesAWord(candidate) ||
    /(?:[#=*×^]|(?<!\d{4})\/|\bid\W{1,3})$/i.test(before) ||
    (/\b\d{1,3},$/.test(before) && !isPlainlyAPhone(candidate)) ||
    /^ ?=/.test(after) ||
    (/^,\d{1,3}\b/.test(after) && !isPlainlyAPhone(candidate)) ||
    (!isWhole && /\d{4} $/.test(before) && /^\d{4} /.test(written))
  );
}

/** With nothing in the text to say what it is. */
function byItsForm(candidate: Candidate): number {
  const { written, digits, groups, after, isWhole } = candidate;
  if (isPartOfSomething(candidate) || THOUSANDS.test(written) || isSeries(candidate)) return NO;
  if (NORTH_AMERICAN.test(written)) return SURE;
  const isInFileName = /^[-.][a-z]{2}/.test(after);
  if (isInFileName || ZIP_CODE.test(written) || STANDARD.test(written)) return NO;
  if (NORTH_AMERICAN_LOCAL.test(written)) return LIKELY;
  if (digits.length < 8 || (groups.at(-1)?.length === 1 && isIsbn(digits))) return NO;

  const abroad = /^(?:00|011)([1-9]\d{8,})/.exec(digits)?.[1];
  if (abroad && isWhole && parseInternational(abroad)?.isValid()) return SURE;
  if (groups.length > 1 && isValidAsGrouped(groups)) return SURE;
  if (!isWhole || groups.length > 6 || groups.slice(1).some(({ length }) => length < 2)) return NO;
  if (/^(?:0[1-9]\d{7}|8\d{10}$)/.test(digits) && isValidAsDialled(digits)) return LIKELY;
  if (/^\(\d{2,5}\)[ /-]?\d{3}/.test(written)) return LIKELY;
  // Ten digits that start with 1 are a time in seconds.
  const isBare = /^(?:[2-9]\d{9}|\d{11})$/.test(written);
  return isBare && !isRound(digits) && isValidIn(POPULOUS, digits) ? LIKELY : NO;
}

/** Such as 2000000000, or the limit of an integer type. */
const isRound = (digits: string) =>
  /0{5}$/.test(digits) || [0, 1].some((more) => Number.isInteger(Math.log2(Number(digits) + more)));

function likelihood(candidate: Candidate): number {
  const { written, digits, isWhole } = candidate;
  if (!(isWhole || STANDS_OUT.test(written)) || runsIntoAWord(candidate)) return NO;
  if (written.includes('+')) return asInternational(candidate);
  if (DECIMAL.test(written) && !/^0\d/.test(written)) return NO;
  if (IP_ADDRESS.test(written) || (isAnAmount(candidate) && !isPlainlyAPhone(candidate))) return NO;
  const byForm = byItsForm(candidate);
  const isCalledOne =
    !byForm &&
    isWhole &&
    digits.length <= 15 &&
    !digits.endsWith('000') &&
    isCalledAPhone(candidate) &&
    !/[A-Z]{2}-$/.test(candidate.before) &&
    !/^(?:(?:19|20)\d\d\D*)+$/.test(written);
  if (!byForm && !isCalledOne) return NO;
  return isCalledAReference(candidate) ? NO : byForm || LIKELY;
}

export const findPhones = (text: string): Span[] =>
  findNumbers(
    text.replace(DATES_AND_TIMES, ({ length }) => ';'.repeat(length)),
    { minDigits: 7, maxDigits: 17, likelihood },
  );
