// libphonenumber's rules, for a number whose country is not known. Having the library parse it once
// for each of 245 regions takes milliseconds, so the regions' patterns first rule out most of them.
import {
  type CountryCode,
  getCountries,
  Metadata,
  parsePhoneNumberFromString,
} from 'libphonenumber-js/core';
import metadata from 'libphonenumber-js/max/metadata';

/** The library has these methods, but declares no types for them. A missing value is 0. */
interface LibraryPlan {
  callingCode(): string;
  nationalPrefix(): string | 0 | undefined;
  nationalNumberPattern(): string;
  formats(): {
    pattern(): string;
    leadingDigitsPatterns(): string[];
    nationalPrefixFormattingRule(): string | 0 | undefined;
    nationalPrefixIsOptionalWhenFormattingInNationalFormat(): boolean;
  }[];
}

function planOf(region: CountryCode) {
  const reader = new Metadata(metadata);
  reader.selectNumberingPlan(region);
  const plan = reader.numberingPlan as unknown as LibraryPlan;
  const trunk = plan.nationalPrefix() || '';
  return {
    region,
    callingCode: plan.callingCode(),
    /** What is dialled before a number within the country, such as 0. */
    trunk,
    pattern: new RegExp(`^(?:${plan.nationalNumberPattern()})$`),
    formats: plan.formats().map((format) => ({
      pattern: new RegExp(
        `^(?=${format.leadingDigitsPatterns().at(-1) ?? ''})${format.pattern()}$`,
      ),
      needsTrunk:
        trunk !== '' &&
        (format.nationalPrefixFormattingRule() || '').includes(trunk) &&
        !format.nationalPrefixIsOptionalWhenFormattingInNationalFormat(),
    })),
  };
}

type Plan = ReturnType<typeof planOf>;

const PLANS = getCountries(metadata).map(planOf);

export const parseInternational = (digits: string) =>
  parsePhoneNumberFromString(`+${digits}`, { extract: false }, metadata);

/** Whether the digits, with or without a trunk prefix, are a valid number in a plan that suits them. */
function someRegion(digits: string, suits: (plan: Plan, number: string) => boolean): boolean {
  const isValid = (plan: Plan, number: string) =>
    plan.pattern.test(number) &&
    suits(plan, number) &&
    parseInternational(plan.callingCode + number)?.isValid() === true;
  return PLANS.some(
    (plan) =>
      isValid(plan, digits) ||
      (plan.trunk !== '' &&
        digits.startsWith(plan.trunk) &&
        isValid(plan, digits.slice(plan.trunk.length))),
  );
}

export const isValidIn = (regions: CountryCode[], digits: string): boolean =>
  someRegion(digits, ({ region }) => regions.includes(region));

/** With the trunk prefix, or with a zero that is part of the number, as in Italy. */
export const isValidAsDialled = (digits: string): boolean =>
  someRegion(digits, (_, number) => number !== digits || digits.startsWith('0'));

/** Valid in some region, and grouped exactly as that region groups it. */
export function isValidAsGrouped(groups: string[]): boolean {
  const digits = groups.join('');
  const written = groups.join(' ');
  return someRegion(digits, ({ formats, trunk }, number) => {
    const format = formats.find(({ pattern }) => pattern.test(number));
    const expected = format?.pattern.exec(number)?.slice(1).join(' ');
    if (number === digits) return written === expected && !format?.needsTrunk;
    return written === `${trunk}${expected}` || written === `${trunk} ${expected}`;
  });
}
