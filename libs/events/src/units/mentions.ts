// Finding a unit's id in messages that are not the unit's own, or that cannot be parsed.
import { MAX_UNIT_ID_LENGTH, unitKey, type UnitReference } from '../accepted-events';

/** A shorter id could be any number or word, so it counts only after the name of a field for ids. */
const DISTINCTIVE_LENGTH = 8;
/** A longer id counts even between letters, as which the bytes of a binary format may read. */
const UNMISTAKABLE_LENGTH = 20;

const ID_FIELD = String.raw`(?:(?:unit|user|anonymous|previous|session|conversation)[_.]?id|subject)\W{1,8}$`;
const AFTER_ID_FIELD = new RegExp(ID_FIELD, 'i');
const ID_CHARACTER = /[\p{L}\p{N}_-]/u;
const WORDS = [/[\p{L}\p{N}_-]+/gu, /[^\s"'\\,;=<>{}[\]\p{Cc}]+/gu, /[^"']+/g];
const UUIDS = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;

/** Python and others write every character beyond ASCII as an escape. */
const withoutEscapes = (text: string) =>
  text.replace(/\\+(?:u([\da-f]{4})|(["/]))/gi, (_, code?: string, plain: string = '') =>
    code ? String.fromCharCode(parseInt(code, 16)) : plain,
  );

/**
 * A test of whether the text names an id. In a message whose own unit is known, only fields for ids
 * are looked at.
 */
export function mentionsIn(raw: string, where: 'anywhere' | 'id fields'): (id: string) => boolean {
  const text = withoutEscapes(raw);
  return (id) => {
    for (let at = text.indexOf(id); at >= 0; at = text.indexOf(id, at + 1)) {
      const before = text.slice(Math.max(0, at - 30), at);
      const isWhole = !ID_CHARACTER.test(before.slice(-1) + (text[at + id.length] ?? ''));
      if (isWhole && AFTER_ID_FIELD.test(before)) return true;
      if (where === 'anywhere' && id.length >= (isWhole ? DISTINCTIVE_LENGTH : UNMISTAKABLE_LENGTH))
        return true;
    }
    return false;
  };
}

/** Whatever in the text could be an id, for a caller that has only hashes of the ids it looks for. */
export function possibleIdsIn(raw: string): string[] {
  const text = withoutEscapes(raw);
  const found = new Set([...WORDS, UUIDS].flatMap((pattern) => text.match(pattern) ?? []));
  return [...found].filter(({ length }) => length <= MAX_UNIT_ID_LENGTH);
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const UNIT = String.raw`\{"unit_type":"\w+","unit_id":${STRING}\}`;
const LINKS = new RegExp(String.raw`"links":\[${UNIT}(?:,${UNIT})*\]`, 'g');
const SEGMENT_ID = new RegExp(String.raw`"(anonymousId|previousId)":(${STRING}|\d+)`, 'g');

/**
 * A function that takes links to these units out of another unit's event, and the Segment fields
 * that they came from. It works on the stored text, since parsing that would round long numbers.
 */
export function linkRemover(units: UnitReference[]): (document: string) => string {
  const keys = new Set(units.map(unitKey));
  const ids = new Set(units.map(({ unit_id }) => unit_id));
  return (document) =>
    document
      .replace(LINKS, (field) => {
        const { links } = JSON.parse(`{${field}}`) as { links: UnitReference[] };
        return `"links":${JSON.stringify(links.filter((link) => !keys.has(unitKey(link))))}`;
      })
      .replace(SEGMENT_ID, (field, name: string, id: string) =>
        ids.has(id.startsWith('"') ? (JSON.parse(id) as string) : id) ? `"${name}":null` : field,
      );
}
