const DIGIT = /\p{Nd}/u;

/** Unicode keeps each script's digits together, from zero to nine. */
function valueOf(digit: string): string {
  const code = digit.charCodeAt(0);
  let zero = code;
  while (DIGIT.test(String.fromCharCode(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/**
 * The text with ASCII in place of full-width forms and of other digits, dashes and spaces. Each
 * character keeps its position, so what is found in the result can be cut out of the original.
 */
export const inPlainForms = (text: string): string =>
  /^[\n -~]*$/.test(text)
    ? text
    : text
        .replace(/[！-～]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
        .replace(/(?![0-9\u{10000}-\u{10ffff}])\p{Nd}/gu, valueOf)
        .replace(/[\u00ad\u2010-\u2015\u2212\ufe58\ufe63]|(?<=\d)[ーｰ](?=\d)/g, '-')
        // With the invisible marks that an address book puts around a number.
        .replace(/[\p{Zs}\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/gu, ' ');
