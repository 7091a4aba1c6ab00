import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { figure, median } from './results.mjs';

/** One run: its settings, its scratch folder, and what it has started. */
export class Bench {
  /** Of the peers that took part. */
  versions = new Set();
  #folder = mkdtempSync(join(tmpdir(), 'etp-bench-'));
  #names = 0;
  #made = new Map();
  #scopes = [[]];
  #scope = this.#scopes[0];

  constructor({ records, rounds, withPouchdb }) {
    Object.assign(this, { records, rounds, withPouchdb });
    // PostgreSQL may run as another user.
    chmodSync(this.#folder, 0o711);
  }

  /** Leaves `end` to be called when the innermost scope ends, last first. */
  defer(end) {
    this.#scope.push(end);
  }

  /** A new path, which is removed with the scope. */
  path(name) {
    const path = join(this.#folder, `${++this.#names}-${name}`);
    this.defer(() => rmSync(path, { recursive: true, force: true }));
    return path;
  }

  async scoped(work) {
    const scope = [];
    this.#scopes.push(scope);
    try {
      return await this.#within(scope, work);
    } finally {
      await this.#endScope();
    }
  }

  /** Makes something when it is first asked for, and keeps it for the rest of the run. */
  async once(name, make) {
    if (!this.#made.has(name)) this.#made.set(name, await this.#within(this.#scopes[0], make));
    return this.#made.get(name);
  }

  /**
   * Runs each side once a round, starting each round with another. A side gives a number or an object of numbers.
   * Gives each side's medians in that shape.
   */
  async interleave(sides, rounds = this.rounds) {
    const names = Object.keys(sides);
    const samples = Object.fromEntries(names.map((name) => [name, []]));
    for (let round = 0; round < rounds; round++) {
      for (let turn = 0; turn < names.length; turn++) {
        const name = names[(round + turn) % names.length];
        samples[name].push(await this.scoped(() => sides[name](round)));
      }
    }
    const summary = (label, values) => {
      if (typeof values[0] === 'number') {
        console.error(`  ${label}: ${values.map(figure).join('  ')}`);
        return median(values);
      }
      const part = (key) => values.map((value) => value[key]);
      return Object.fromEntries(Object.keys(values[0]).map((key) => [key, summary(`${label} ${key}`, part(key))]));
    };
    return Object.fromEntries(names.map((name) => [name, summary(name, samples[name])]));
  }

  /** So that no side's syncs wait for what was written to prepare it. */
  flushDisk() {
    spawnSync('sync', ['-f', this.#folder]);
  }

  async close() {
    while (this.#scopes.length > 0) await this.#endScope();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #within(scope, work) {
    const outer = this.#scope;
    this.#scope = scope;
    try {
      return await work();
    } finally {
      this.#scope = outer;
    }
  }

  async #endScope() {
    for (const end of this.#scopes.pop()?.reverse() ?? []) {
      try {
        await end();
      } catch (error) {
        console.error(error);
      }
    }
  }
}

export async function secondsOf(work) {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}
