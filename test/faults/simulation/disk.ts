import { bytesToText } from '../../../src/adabas/bytes.js';
import { SPACE } from '../../../src/store/keys.js';
import { BEYOND, type Entry, type Page } from '../../../src/store/store.js';

/** Undefined deletes. */
export type Writes = Map<string, string | undefined>;

/** All that a store holds at one moment. It never changes, so it also serves as a snapshot. */
export class Contents {
  constructor(private readonly entries: Entry[] = []) {}

  get(key: string): string | undefined {
    const entry = this.entries[this.placeOf(key)];
    return entry?.[0] === key ? entry[1] : undefined;
  }

  json(key: string) {
    const value = this.get(key);
    return value === undefined ? undefined : JSON.parse(bytesToText(value));
  }

  read({ gte, lt, limit, reverse }: Page): Entry[] {
    const found = this.entries.slice(this.placeOf(gte), this.placeOf(lt));
    return (reverse ? found.reverse() : found).slice(0, limit);
  }

  under(prefix: string): Entry[] {
    return this.entries.slice(this.placeOf(prefix), this.placeOf(prefix + BEYOND));
  }

  with(writes: Writes): Contents {
    const next = new Contents([...this.entries]);
    for (const [key, value] of writes) {
      const at = next.placeOf(key);
      const replaced = next.entries[at]?.[0] === key ? 1 : 0;
      if (value === undefined) next.entries.splice(at, replaced);
      else next.entries.splice(at, replaced, [key, value]);
    }
    return next;
  }

  private placeOf(key: string): number {
    let [low, high] = [0, this.entries.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.entries[middle][0] < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** A write takes the first name that fits one of its keys. */
const WRITES: Record<string, (key: string, value: string | undefined) => boolean> = {
  'load into a master': (key) => key[0] === SPACE.loadJournal,
  ET: (key, value) => key[0] === SPACE.log && value !== undefined,
  'clean-up': (key) => key[0] === SPACE.log,
  'new role': (key) => key[0] === SPACE.replicate,
  'part of a copy': (key, value) => key[0] === SPACE.confirmation && value?.includes('copiedThrough'),
  run: (key) => key[0] === SPACE.confirmation,
  pin: (key) => key[0] === SPACE.pin,
  definition: (key) => key[0] === SPACE.document && /R\d{10}$/.test(key),
  'in-use mark': (key) => key[0] === SPACE.document && /S\d{10}$/.test(key),
  'staged records': (key, value) => key[0] === SPACE.record && value !== undefined,
  sweep: (key) => key[0] === SPACE.record,
};

export const WRITE_NAMES = Object.keys(WRITES);

export function nameOf(writes: Writes): string {
  const all = [...writes];
  return WRITE_NAMES.find((name) => all.some(([key, value]) => WRITES[name](key, value))) ?? 'other write';
}
