import { isUtf8 } from 'node:buffer';
import { invalid, messageOf, tooLarge } from '@assay/problem-details';

// A byte of JSON can become a hundred bytes of objects, so the size of a body does not bound them.
const MAX_CONTAINERS = 200_000;
const MAX_VALUES = 1_000_000;

const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE] = Buffer.from('"\\,[{');

/** UTF-8 without its byte-order mark. Other bytes are refused rather than replaced. */
export function decodeUtf8(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw invalid('The body is not valid UTF-8');
  return bytes.toString(
    'utf8',
    bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0,
  );
}

function refuseTooMany(text: string): void {
  let [containers, commas, inString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += code === BACKSLASH ? 1 : 0;
    else if (code === COMMA) commas++;
    else if (code === BRACKET || code === BRACE) containers++;
  }
  if (containers > MAX_CONTAINERS)
    throw tooLarge(`The body holds more than ${MAX_CONTAINERS} objects and arrays`);
  if (commas >= MAX_VALUES) throw tooLarge(`The body holds more than ${MAX_VALUES} values`);
}

export function parseJson(text: string): unknown {
  if (text.length > MAX_CONTAINERS) refuseTooMany(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalid(`The body is not valid JSON: ${messageOf(error)}`);
  }
}
