/** One of two ways to write something: as the user has stated, or else as the file's plain cases all show. */
export class Custom<Way extends string> {
  readonly #seen = new Set<Way>();

  constructor(readonly stated: Way | undefined) {}

  note(way: Way | undefined): void {
    if (way !== undefined) this.#seen.add(way);
  }

  /** `usual` counts only where the file shows nothing. */
  settle(usual?: Way): Way | undefined {
    if (this.stated !== undefined) return this.stated;
    return this.#seen.size > 1 ? undefined : ([...this.#seen][0] ?? usual);
  }
}
