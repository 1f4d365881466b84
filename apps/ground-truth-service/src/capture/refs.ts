import { isJsonObject } from '@assay/config-validation';
import { mask, type MaskKind } from '@assay/masking';
import { mendText } from '@assay/platform';
import { MAX_TEXT_LENGTH, type Reference } from '../items/item';

const MAX_PASSAGE_LENGTH = 20_000;

function maskValue(value: unknown, kinds: MaskKind[]): unknown {
  const maskText = (text: string) => mendText(mask(text, kinds, MAX_PASSAGE_LENGTH));
  if (typeof value === 'string') return maskText(value);
  if (Array.isArray(value)) return value.map((each) => maskValue(each, kinds));
  if (!isJsonObject(value)) {
    // A record from a database can hold a phone or a card as a number.
    const masked = Number.isInteger(value) && maskText(String(value));
    return masked && masked !== String(value) ? masked : value;
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [maskText(key), maskField(key, each, kinds)]),
  );
}

/** A field's name says what a number is, as the words before it would: `phone`, or `order_id`. */
function maskField(key: string, value: unknown, kinds: MaskKind[]): unknown {
  const text = typeof value === 'string' || Number.isInteger(value) ? String(value) : '';
  if (!/^[\d\s().+-]{7,30}$/.test(text)) return maskValue(value, kinds);
  const name = key.slice(-40).replace(/(?<=[a-z])(?=[A-Z])|[^\p{L}\p{M}]+/gu, ' ');
  const masked = mask(`${name}: ${text}`, kinds).slice(name.length + 2);
  return masked === text ? value : masked;
}

const sizeOf = (ref: Reference) =>
  typeof ref === 'string' ? Math.min(ref.length, MAX_PASSAGE_LENGTH) : JSON.stringify(ref).length;

/** The first passages that fit an item, and a last one of `…` if there were more. */
export function fitting(refs: Reference[]): Reference[] {
  let size = 0;
  const kept = refs.filter((ref) => (size += sizeOf(ref)) <= MAX_TEXT_LENGTH);
  return kept.length < refs.length ? [...kept, '…'] : kept;
}

/** With every text in them masked, at any depth. */
export const maskRefs = (refs: Reference[], kinds: MaskKind[]): Reference[] =>
  fitting(refs).map((ref) => maskValue(ref, kinds) as Reference);
