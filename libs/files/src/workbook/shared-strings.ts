import { tooLarge } from '@assay/problem-details';
import { MAX_ROW_SIZE } from '../source';
import type { StoredFile } from '../stored-file';
import { parseInSteps, textTooLong, unescaped } from './xml';

const MAX_STRINGS = 8_000_000;
/** The texts that many cells share, such as a status, come first. They are kept at hand. */
const AT_HAND = { count: 5000, length: 100 };

/** Joins the runs of a rich text. `rPh` is the reading of Japanese text, and no part of it. */
export function withRun(text: string, run: string, parent: string | undefined): string {
  if (text.length + run.length > MAX_ROW_SIZE) throw textTooLong();
  return parent === 'rPh' ? text : text + unescaped(run);
}

/** The texts that cells refer to by number. They are most of a workbook, so they wait on disk. */
export class SharedStrings {
  private count = 0;
  /** Where each text starts in the file, and where the last one ends. */
  private offsets = new Uint32Array(1024);
  private readonly atHand = new Map<number, string>();

  constructor(private readonly file: StoredFile) {}

  async load(xml: AsyncIterable<Buffer>): Promise<void> {
    const texts: Buffer[] = [];
    let text = '';
    const steps = parseInSteps(xml, {
      open: (name) => {
        if (name === 'si') text = '';
      },
      close: (name, run, parent) => {
        if (name === 't') text = withRun(text, run, parent);
        else if (name === 'si') texts.push(this.add(Buffer.from(text)));
      },
    });
    while (!(await steps.next()).done) await this.file.append(Buffer.concat(texts.splice(0)));
  }

  at(index: number): string {
    if (!(Number.isInteger(index) && index >= 0 && index < this.count))
      throw new Error('a cell refers to a text that is missing');
    let text = this.atHand.get(index);
    if (text !== undefined) return text;
    text = this.file.readText(this.offsets[index] as number, this.offsets[index + 1] as number);
    if (index < AT_HAND.count && text.length <= AT_HAND.length) this.atHand.set(index, text);
    return text;
  }

  private add(text: Buffer): Buffer {
    if (++this.count > MAX_STRINGS)
      throw tooLarge(`The workbook has more than ${MAX_STRINGS} different texts: split it`);
    if (this.count === this.offsets.length) {
      const offsets = new Uint32Array(this.count * 2);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
    this.offsets[this.count] = (this.offsets[this.count - 1] as number) + text.length;
    return text;
  }
}
