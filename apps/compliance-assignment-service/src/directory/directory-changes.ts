import type { Write } from '@assay/platform';
import { Injectable } from '@nestjs/common';

/** `personKeys` is `null` if the change may concern anyone. */
type Listener = (write: Write, personKeys: number[] | null) => Promise<void>;

/** Lets the features that build on the directory act on a change to it, in the same transaction. */
@Injectable()
export class DirectoryChanges {
  private readonly listeners: Listener[] = [];

  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  async report(write: Write, personKeys: number[] | null = null): Promise<void> {
    for (const listener of this.listeners) await listener(write, personKeys);
  }
}
