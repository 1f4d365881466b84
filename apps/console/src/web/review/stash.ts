import { type ItemRef, keyOf } from '../items/items';
import { session } from '../session/session';
import type { Marks } from './marks';

interface Stashed {
  text: string;
  /** The stored answer that it was typed over. */
  base: string | null;
  marks?: Marks;
}

/** Keeps text that the service does not have yet through a reload, a crash or a new sign-in. */
export class Stash {
  private readonly key: string;

  constructor(item: ItemRef) {
    const { tenantId, subject } = session.person;
    this.key = `assay.draft ${JSON.stringify([tenantId, subject])} ${keyOf(item)}`;
  }

  read(): Stashed | null {
    return JSON.parse(sessionStorage.getItem(this.key) ?? 'null') as Stashed | null;
  }

  write(stashed: Stashed): void {
    try {
      sessionStorage.setItem(this.key, JSON.stringify(stashed));
    } catch {
      // A full store must not stop the typing, and the page still warns before it is closed.
    }
  }

  clear(): void {
    sessionStorage.removeItem(this.key);
  }
}
