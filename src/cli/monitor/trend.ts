import type { Figures, Problem } from './figures.js';

interface SeenProblem extends Problem {
  timeMs: number;
  isOver: boolean;
}

const RATES_KEPT = 200;
const PROBLEMS_KEPT = 20;

/** What only a series of figures tells: throughput, and errors that have come and gone. */
export class Trend {
  private last: Figures | undefined;
  private rates = new Map<string, number[]>();
  private seen: SeenProblem[] = [];

  add(figures: Figures): void {
    this.noteProblems(figures);
    if (!figures.isWhole) return;
    const before = new Map(this.last?.replicates.map(({ replicate, applied }) => [replicate, applied]));
    const seconds = (figures.timeMs - (this.last?.timeMs ?? figures.timeMs)) / 1000;
    this.rates = new Map(
      figures.replicates.map(({ replicate, applied }) => {
        const earlier = before.get(replicate);
        const rates = this.ratesOf(replicate);
        if (seconds <= 0) return [replicate, rates];
        // A confirmation can be set back, and the clock too.
        const done = applied === undefined || earlier === undefined ? 0 : Math.max(0, applied - earlier);
        return [replicate, [...rates, done / seconds].slice(-RATES_KEPT)];
      }),
    );
    this.last = figures;
  }

  /** Transactions a second, the oldest first. */
  ratesOf(replicate: string): number[] {
    return this.rates.get(replicate) ?? [];
  }

  /** Those that last come first, and then the newest. */
  get problems(): SeenProblem[] {
    return this.seen;
  }

  private noteProblems({ problems, timeMs: nowMs, isWhole }: Figures): void {
    const keyOf = ({ file, message }: Problem): string => `${file} ${message.code}`;
    const known = new Map(this.seen.map((one) => [keyOf(one), one]));
    const lasting = problems.map((problem): SeenProblem => {
      const earlier = known.get(keyOf(problem));
      known.delete(keyOf(problem));
      const sinceMs = earlier === undefined || earlier.isOver ? undefined : earlier.timeMs;
      return { ...problem, timeMs: sinceMs ?? problem.timeMs ?? nowMs, isOver: false };
    });
    const rest = [...known.values()].map((one) => ({ ...one, isOver: one.isOver || isWhole }));
    const newestFirst = (all: SeenProblem[]): SeenProblem[] => all.sort((a, b) => b.timeMs - a.timeMs);
    this.seen = [...newestFirst(lasting), ...newestFirst(rest).slice(0, PROBLEMS_KEPT)];
  }
}
