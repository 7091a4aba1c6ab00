/** Each bucket ends this much above the one before, which bounds a percentile's error. */
const GROWTH = 1.01;

/** Percentiles of any number of durations, in a few thousand counters at most. */
export class Histogram {
  count = 0;
  total = 0;
  most = 0;
  readonly #buckets = new Map<number, number>();

  add(value: number): void {
    const bucket = Math.ceil(Math.log1p(value) / Math.log(GROWTH));
    this.#buckets.set(bucket, (this.#buckets.get(bucket) ?? 0) + 1);
    this.count++;
    this.total += value;
    this.most = Math.max(this.most, value);
  }

  /** By nearest rank. */
  percentile(percent: number): number {
    let rank = Math.ceil((this.count * percent) / 100);
    for (const [bucket, count] of [...this.#buckets].sort(([a], [b]) => a - b)) {
      rank -= count;
      if (rank <= 0) return Math.min(this.most, GROWTH ** bucket - 1);
    }
    return 0;
  }
}
