export type Random = ReturnType<typeof seeded>;

/** One seed gives one sequence, on any machine. */
export function seeded(seed: number) {
  let state = Math.imul(seed, 0x2545f491);
  function fraction() {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }
  /** Both ends count. */
  const between = (least: number, most: number) => least + Math.floor(fraction() * (most - least + 1));
  return {
    between,
    chance: (probability: number) => fraction() < probability,
    pick: <Item>(items: readonly Item[]): Item => items[between(0, items.length - 1)],
  };
}

/** The seeds of a test: its usual few, or those that `npm run simulate` asks for. */
export function seeds(usual: number): number[] {
  const first = Number(process.env.ETP_FIRST_SEED ?? 1);
  return Array.from({ length: Number(process.env.ETP_SEEDS ?? usual) }, (_, index) => first + index);
}

/** A test that runs as many seeds as asked has no time limit. */
export const AS_ASKED = process.env.ETP_SEEDS ? { timeout: 0 } : {};

export class Counts {
  readonly all: Record<string, number> = {};

  add(name: string) {
    this.all[name] = (this.all[name] ?? 0) + 1;
  }

  missing(names: string[]) {
    return names.filter((name) => !this.all[name]);
  }

  toString() {
    return Object.entries(this.all)
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([name, count]) => `${String(count).padStart(9)}  ${name}`)
      .join('\n');
  }
}
