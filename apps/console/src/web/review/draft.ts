import { AssayError } from '@assay/client';
import { fieldErrorsOf } from '../api/field-errors';
import { queryClient } from '../api/query-client';
import { claimAgain, type Item, itemQuery, readItem, writeReview } from '../items/items';
import { session } from '../session/session';
import { Store } from '../store';
import { hasMarks, marked, type Marks, marksSince, withoutRefused } from './marks';
import { Stash } from './stash';

const AUTOSAVE_MS = 700;
const RETRY_MS = 5000;

const REQUESTS = {
  save: { approve: false },
  approve: { approve: true },
  skip: { status: 'skipped' },
  delete: { status: 'deleted' },
} as const;
type Write = keyof typeof REQUESTS;
export type Verdict = Exclude<Write, 'save'>;

export interface DraftState {
  /** As the service last showed it. */
  item: Item;
  text: string;
  marks: Marks;
  /** Why nothing can be written: the stored answer has changed, or the item is no longer held. */
  obstacle?: 'conflict' | 'lost';
  /** The last write that failed, until one of its kind succeeds. */
  failure?: { write: Write; error: Error };
}

export const answerOf = (item: Item): string => item.answer ?? '';
export const isSaved = ({ item, text, marks }: DraftState): boolean =>
  text === answerOf(item) && !hasMarks(marks);
const isHeld = (item: Item) => item.assignedTo === session.person.subject;

/** Text that never reached the item comes back: from this tab, or from a write that was refused. */
function opening(item: Item): DraftState {
  const stashed = new Stash(item).read();
  const text = stashed?.text ?? item.unsavedAnswer ?? answerOf(item);
  const marks = stashed?.marks ?? {};
  if (!isHeld(item)) return { item, text, marks, obstacle: 'lost' };
  const fits = text === answerOf(item) || stashed?.base === answerOf(item);
  return { item, text, marks, obstacle: fits ? undefined : 'conflict' };
}

/** One item's answer while it is being edited. Only the reviewer ever changes `text`. */
export class Draft extends Store<DraftState> {
  private readonly stash: Stash;
  /** The stored answer that `text` was typed over, or `null` if that is not known. */
  private base: string | null;
  private timer?: number;
  private isClosed = false;
  /** Each write needs the ETag that the one before it returns, so they take turns. */
  private turn = Promise.resolve(true);

  constructor(item: Item) {
    super(opening(item));
    this.stash = new Stash(item);
    this.base =
      this.state.text === answerOf(item) ? this.state.text : (this.stash.read()?.base ?? null);
  }

  get isUnsaved(): boolean {
    return !isSaved(this.state);
  }

  /** Starts autosaving. The function that it returns stops that, with one last save. */
  open(onLeftUnsaved: () => void): () => void {
    this.isClosed = false;
    this.saveIn(AUTOSAVE_MS);
    return () => {
      this.isClosed = true;
      if (!this.state.obstacle)
        void this.save().then((isStored) => {
          if (!isStored) onLeftUnsaved();
        });
    };
  }

  type(text: string): void {
    this.update({ text });
    this.keep();
    this.saveIn(AUTOSAVE_MS);
  }

  mark(marks: Marks): void {
    this.update({ marks: marked(this.state.marks, marks) });
    this.keep();
    this.saveIn(AUTOSAVE_MS);
  }

  /** Says whether the service has the text now. */
  save(): Promise<boolean> {
    clearTimeout(this.timer);
    return this.inTurn(async () => {
      if (this.isUnsaved) return this.write('save');
      this.forgetFailure('save');
      return true;
    });
  }

  /** Says whether the verdict was stored. */
  decide(verdict: Verdict): Promise<boolean> {
    clearTimeout(this.timer);
    return this.inTurn(() => this.write(verdict));
  }

  /** Ends a conflict with the text that the reviewer has chosen. */
  resolve(text: string): Promise<boolean> {
    this.base = answerOf(this.state.item);
    this.update({ text, obstacle: undefined });
    this.keep();
    return this.inTurn(() => this.write('save'));
  }

  async reclaim(): Promise<void> {
    const { message } = await claimAgain(this.state.item);
    await this.compare();
    if (this.state.obstacle === 'lost') throw new Error(message);
    await this.save();
  }

  private inTurn(step: () => Promise<boolean>): Promise<boolean> {
    return (this.turn = this.turn.then(step));
  }

  private async write(write: Write): Promise<boolean> {
    if (this.state.obstacle) return false;
    try {
      const isStored = await this.send(write);
      this.forgetFailure(write);
      return isStored;
    } catch (error) {
      this.update({ failure: { write, error: error as Error } });
      if (write === 'save')
        this.update({ marks: withoutRefused(this.state.marks, fieldErrorsOf(error)) });
      if (this.isUnsaved) this.saveIn(write === 'save' ? RETRY_MS : AUTOSAVE_MS);
      return false;
    }
  }

  /** An autosave that works must not hide why an approval did not. */
  private forgetFailure(write: Write): void {
    if (this.state.failure?.write === write) this.update({ failure: undefined });
  }

  private async send(write: Write): Promise<boolean> {
    const { item, text, marks } = this.state;
    // An answer that was not touched is left out, so that it stays the same to the byte.
    const answer = text === answerOf(item) ? undefined : text || null;
    try {
      const stored = await writeReview(item, { ...REQUESTS[write], ...marks, answer });
      this.base = answerOf(stored);
      this.update({ marks: marksSince(marks, this.state.marks) });
      // Where reviewers agree, the stored text can be another's, with other line ends.
      if (write !== 'save') this.update({ text: this.base });
      this.adopt(stored);
      return true;
    } catch (error) {
      if (!isOvertaken(error)) throw error;
      await this.compare(text);
      return !this.state.obstacle && this.state.item.etag !== item.etag && this.send(write);
    }
  }

  /** A new version is no conflict if its answer is the one typed over, or is what was `sent`. */
  private async compare(sent = this.state.text): Promise<void> {
    const item = await readItem(this.state.item);
    const agrees = [this.base, sent].includes(answerOf(item));
    if (agrees) this.base = answerOf(item);
    this.adopt(item, !isHeld(item) ? 'lost' : agrees ? undefined : 'conflict');
  }

  private adopt(item: Item, obstacle?: DraftState['obstacle']): void {
    this.update({ item, obstacle });
    this.keep();
    queryClient.setQueryData(itemQuery(item).queryKey, item);
  }

  private keep(): void {
    const { text, marks } = this.state;
    if (this.isUnsaved) this.stash.write({ text, marks, base: this.base });
    else this.stash.clear();
  }

  private saveIn(delay: number): void {
    clearTimeout(this.timer);
    if (!this.isClosed) this.timer = setTimeout(() => void this.save(), delay);
  }
}

function isOvertaken(error: unknown): boolean {
  if (!(error instanceof AssayError)) return false;
  const { code } = (error.problem.error ?? {}) as { code?: string };
  return code === 'ETAG_MISMATCH' || code === 'ASSIGNMENT_OWNERSHIP';
}
