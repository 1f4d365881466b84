import { setImmediate } from 'node:timers/promises';
import { invalid } from '@assay/problem-details';
import { SaxesParser } from 'saxes';
import { MAX_ROW_SIZE, mend } from '../source';
import { damaged } from './archive';

export type Attributes = Partial<Record<string, string>>;

/** Names come without their prefix, since writers differ in the ones that they use. */
export interface XmlListener {
  open(name: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what the element ends with, which is all of it in one without children. */
  close?(name: string, text: string, parent: string | undefined): void;
}

const MAX_DEPTH = 32;

export const isTrue = (attribute: string | undefined): boolean =>
  attribute === '1' || attribute === 'true';

export const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** A workbook writes `_x000D_` for a character that XML cannot hold. */
export const unescaped = (text: string): string =>
  text.includes('_x')
    ? mend(
        text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) =>
          String.fromCharCode(parseInt(code, 16)),
        ),
      )
    : text;

/** V8 cuts a longer text from its chunk of XML by reference, which would keep the whole chunk. */
export const detached = (text: string): string =>
  text.length < 13 ? text : Buffer.from(text).toString();

export const textTooLong = () => invalid('The workbook has a text that is longer than 2 MiB');

/** Parses a chunk for each step, so that the caller can take what its listener has gathered. */
export async function* parseInSteps(
  bytes: AsyncIterable<Buffer>,
  listener: XmlListener,
): AsyncGenerator<void> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const path: string[] = [];
  let [text, sinceTag] = ['', 0];
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('opentag', (tag) => {
    const name = withoutPrefix(tag.name);
    listener.open(name, tag.attributes, path.at(-1));
    if (path.push(name) > MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} levels deep`);
    // The parser keeps the attributes of every open element.
    tag.attributes = {};
    text = '';
    sinceTag = 0;
  });
  parser.on('closetag', () => {
    const name = path.pop() as string;
    listener.close?.(name, text, path.at(-1));
    text = '';
  });

  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const chunk of bytes) {
      const encoding = { 0xff: 'utf-16le', 0xfe: 'utf-16be' }[chunk[0] ?? 0] ?? 'utf-8';
      decoder ??= new TextDecoder(encoding, { fatal: true });
      parser.write(decoder.decode(chunk, { stream: true }));
      // The parser holds a text, a comment or a tag until its end.
      if ((sinceTag += chunk.length) > MAX_ROW_SIZE) throw textTooLong();
      yield;
      await setImmediate();
    }
    parser.close();
  } catch (error) {
    throw damaged(error);
  }
}

export async function parseXml(bytes: AsyncIterable<Buffer>, listener: XmlListener): Promise<void> {
  const steps = parseInSteps(bytes, listener);
  while (!(await steps.next()).done);
}
