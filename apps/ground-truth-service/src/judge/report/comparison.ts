import { Alpha } from '../../agreement/alpha';
import { type Entry, fitting, type Rubric, type Score, scoreIn } from '../../rubric/rubric';
import type { JudgeDifference, JudgeEntryAgreement, JudgeReport } from './report.dto';

const MAX_DIFFERENCES = 20;

/** An answer that both have scored. */
export type Pair = Omit<JudgeDifference, 'distance'>;

class EntryComparison {
  private readonly alpha: Alpha;
  private readonly sums = { same: 0, judge: 0, expert: 0 };

  constructor(readonly entry: Entry) {
    this.alpha = new Alpha(entry.kind === 'scale' ? 'interval' : 'nominal');
  }

  /** Gives how far apart they are, from 0 to 1. */
  add(judge: Score, expert: Score): number {
    const { kind, min = 0, max = 1 } = this.entry;
    this.alpha.addItem([judge, expert]);
    this.sums.same += Number(judge === expert);
    if (kind === 'choice') return Number(judge !== expert);
    this.sums.judge += Number(judge);
    this.sums.expert += Number(expert);
    return Math.abs(Number(judge) - Number(expert)) / (max - min);
  }

  view(): JudgeEntryAgreement {
    const { name, kind } = this.entry;
    const answers = this.alpha.items;
    const mean = (sum: number) => (answers > 0 ? sum / answers : null);
    return {
      name,
      kind,
      answers,
      agreement: mean(this.sums.same),
      alpha: this.alpha.value,
      judgeMean: kind === 'choice' ? null : mean(this.sums.judge),
      expertMean: kind === 'choice' ? null : mean(this.sums.expert),
    };
  }
}

/** Sets the judge's scores against the experts', in memory that does not grow with them. */
export class Comparison {
  private reviewed = 0;
  private readonly entries: EntryComparison[];
  private readonly differences: JudgeDifference[] = [];

  constructor(private readonly rubric: Rubric) {
    this.entries = rubric.map((entry) => new EntryComparison(entry));
  }

  add(pair: Pair): void {
    const expert = fitting(this.rubric, pair.expert);
    const distances = this.entries.flatMap((each) => {
      const [judges, experts] = [pair.judge, expert].map((all) => scoreIn(all, each.entry.name));
      return judges === undefined || experts === undefined ? [] : each.add(judges, experts);
    });
    if (distances.length === 0) return;
    this.reviewed++;
    const distance = distances.reduce((sum, each) => sum + each) / distances.length;
    if (distance === 0) return;
    this.differences.push({ ...pair, expert, distance });
    this.differences.sort((a, b) => b.distance - a.distance).splice(MAX_DIFFERENCES);
  }

  view(): Pick<JudgeReport, 'reviewed' | 'entries' | 'differences'> {
    const { reviewed, differences } = this;
    return { reviewed, entries: this.entries.map((each) => each.view()), differences };
  }
}
