// Every repetition here is bounded, so the time taken is linear in the length of a message.
const EMAIL =
  /[\p{L}\p{N}.!#$%&'*+/=?^_`{|}~-]{1,64}@[\p{L}\p{N}-]{1,63}(?:\.[\p{L}\p{N}-]{1,63}){1,8}/gu;
const GROUPED_CARD = /(?<!\d)\d{4}([ .-])(?:\d{4}\1\d{4}\1\d{4}|\d{6}\1\d{4,5})(?!\d)/g;
const LONG_NUMBER = /(?<![\d+]|\d[.,])\d{13,19}(?!\d)/g;
const DIGIT_GROUPS =
  /(?<![\w+]|\d[.,-])(?:\(?\+|\()?\d{1,15}(?:(?:\)[ .-]?| ?\(| ?\/ ?|[ .-])\d{1,12}){0,7}(?!\w)/g;

const DATE =
  /(?<![\d.+/-])((?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d)(?![-/.]?\d)/;

const digitsOf = (text: string): string => text.replace(/\D/g, '');

/** The check digit that tells a card from an order number, nine times in ten. */
function passesLuhn(digits: string): boolean {
  const sum = Array.from(digits, Number)
    .reverse()
    .reduce(
      (total, digit, place) =>
        total + (place % 2 === 0 ? digit : ((digit * 2) % 10) + Math.floor(digit / 5)),
      0,
    );
  return sum % 10 === 0;
}

const NOT_PHONES = [
  /^[1-9]\d?(?:([ .])\d{3})(?:\1\d{3})*$/, // an amount in thousands
  /^\d+\.\d+$/, // a decimal
  /^\d{1,3}(?:\.\d{1,3}){3}$/, // an IP address or a version
];

function isPhone(text: string): boolean {
  const { length } = digitsOf(text);
  if (text.includes('+')) return length >= 8;
  if (NOT_PHONES.some((pattern) => pattern.test(text))) return false;
  if (length === text.length) return length === 10 || length === 11;
  // Seven digits are a local number, unless they are a range such as 500-1000.
  return length >= 9 || /^\d{3}-\d{3}[1-9]$/.test(text);
}

const maskPhones = (text: string): string =>
  text.replace(DIGIT_GROUPS, (number) => (isPhone(number) ? '[phone]' : number));

/** Hides e-mail addresses, card and phone numbers. Names and postal addresses are beyond it. */
export const mask = (text: string): string =>
  (text.includes('@') ? text.replace(EMAIL, '[email]') : text)
    .replace(GROUPED_CARD, '[card]')
    .replace(LONG_NUMBER, (number) => (passesLuhn(number) ? '[card]' : number))
    // Dates, at the odd places, are set aside so that they join no digits beside them.
    .split(DATE)
    .map((part, place) => (place % 2 === 1 ? part : maskPhones(part)))
    .join('');
