import { fitting, type Rubric, scoreIn } from '../rubric/rubric';
import type { AgreementView, EntryAgreement, ReviewerAgreement } from './agreement.dto';
import { Alpha } from './alpha';
import { differencesIn, type Opinion, scoreField } from './differences';

/** How often two reviews were compared in something, and how often they said the same. */
class Share {
  private compared = 0;
  private same = 0;

  add(isSame: boolean): void {
    this.compared++;
    if (isSame) this.same++;
  }

  get value(): number | null {
    return this.compared > 0 ? this.same / this.compared : null;
  }
}

/** One reviewer's reviews, each set against every other review of the same item. */
class Comparisons {
  items = 0;
  private readonly whole = new Share();
  private readonly answer = new Share();
  private readonly entries: { name: string; share: Share }[];

  constructor(private readonly rubric: Rubric) {
    this.entries = rubric.map(({ name }) => ({ name, share: new Share() }));
  }

  add(pair: [Opinion, Opinion]): void {
    const differences = differencesIn(this.rubric, pair);
    this.whole.add(differences.length === 0);
    this.answer.add(!differences.includes('status') && !differences.includes('answer'));
    for (const { name, share } of this.entries)
      if (pair.every(({ scores }) => scoreIn(scores, name) !== undefined))
        share.add(!differences.includes(scoreField(name)));
  }

  viewFor(userId: string): ReviewerAgreement {
    return {
      userId,
      items: this.items,
      agreement: this.whole.value,
      answerAgreement: this.answer.value,
      entries: this.entries.map(({ name, share }) => ({ name, agreement: share.value })),
    };
  }
}

/** Takes the reviews of one item after another, in memory that does not grow with them. */
export class AgreementTally {
  private items = 0;
  private readonly entries;
  private readonly reviewers = new Map<string, Comparisons>();

  constructor(private readonly rubric: Rubric) {
    this.entries = rubric.map(({ name, kind }) => ({
      name,
      kind,
      alpha: new Alpha(kind === 'scale' ? 'interval' : 'nominal'),
      misfits: 0,
    }));
  }

  addItem(given: Opinion[]): void {
    if (given.length < 2) return;
    this.items++;
    const reviews = given.map((each) => ({ ...each, scores: fitting(this.rubric, each.scores) }));
    for (const entry of this.entries) {
      const scoresOf = (all: Opinion[]) =>
        all.flatMap(({ scores }) => scoreIn(scores, entry.name) ?? []);
      const scores = scoresOf(reviews);
      entry.alpha.addItem(scores);
      entry.misfits += scoresOf(given).length - scores.length;
    }
    for (const own of reviews) {
      const comparisons = this.reviewers.get(own.reviewer) ?? new Comparisons(this.rubric);
      this.reviewers.set(own.reviewer, comparisons);
      comparisons.items++;
      for (const other of reviews) if (other !== own) comparisons.add([own, other]);
    }
  }

  view(): AgreementView {
    const entries = this.entries.map(({ name, kind, alpha }): EntryAgreement => {
      return { name, kind, level: alpha.level, alpha: alpha.value, items: alpha.items };
    });
    const reviewers = [...this.reviewers]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([userId, comparisons]) => comparisons.viewFor(userId));
    return { items: this.items, entries, reviewers, warnings: [...this.warnings()] };
  }

  private *warnings(): Generator<string> {
    if (this.items === 0) {
      yield 'No item has two reviews yet. The setting `overlap` sends items to several reviewers.';
      return;
    }
    for (const { name, alpha, misfits } of this.entries) {
      if (misfits > 0)
        yield `Scores for "${name}" that no longer fit the rubric are left out: ${misfits}.`;
      if (alpha.items === 0) yield `"${name}" has no alpha, because no item has two scores for it.`;
      else if (alpha.value === null)
        yield `"${name}" has no alpha, because all of its scores are the same.`;
    }
  }
}
