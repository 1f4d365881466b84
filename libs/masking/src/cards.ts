import { type Candidate, findNumbers } from './numbers';
import type { Span } from './spans';
import { continuesAWord, isCalledAReference, runsIntoAWord } from './wording';

/** How the networks' numbers start, and how long they are. One other number in ten passes Luhn's check. */
const NETWORKS = [
  /^4(?:\d{12}|\d{15}|\d{18})$/, // Visa
  /^(?:5[1-5]|2[2-7])\d{14}$/, // Mastercard, Mir
  /^3[47]\d{13}$/, // American Express
  /^3[0689]\d{12,17}$/, // Diners Club
  /^(?:35\d{14,17}|(?:1800|2131)\d{11})$/, // JCB
  /^(?:5[06-8]|6\d)\d{11,17}$/, // Maestro, Discover, UnionPay, Elo, Verve
  /^(?:8[126]\d\d|9704|9792|9860)\d{12}$/, // RuPay, Uzcard, Napas, Troy, Humo
];

/** In one piece, or in groups of which only the last may be short. */
const LAYOUT = /^\d{4,}(?:(?:[ .-]{1,3}\d{3,}){0,3}[ .-]{1,3}\d+)?$/;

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

function isCard(candidate: Candidate): boolean {
  const { written, digits, groups, before } = candidate;
  if (!NETWORKS.some((network) => network.test(digits))) return false;
  if (!LAYOUT.test(written) || !passesLuhn(digits)) return false;
  // Printed as on a card, it is one whatever stands beside it.
  if (groups.length >= 3 && groups[0]?.length === 4) return true;
  if (/^\d+\.\d+$/.test(written)) return false;
  if (/(?:card|visa|amex)\W{0,3}$/i.test(before)) return true;
  return !isCalledAReference(candidate) && !continuesAWord(candidate) && !runsIntoAWord(candidate);
}

export const findCards = (text: string): Span[] =>
  findNumbers(text, {
    minDigits: 13,
    maxDigits: 19,
    likelihood: (candidate) => Number(isCard(candidate)),
  });
