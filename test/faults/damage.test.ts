import { appendFileSync, cpSync, readFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Level } from 'level';
import { expect, test, vi } from 'vitest';
import { checkTable } from '../../src/store/files/table-file.js';
import { openLevelStore } from '../../src/store/level.js';
import { prefixRange, type Store } from '../../src/store/store.js';
import { contentsOf, filesLike, flip, overwrite, scratchFolder, write } from './folders.js';
import { AS_ASKED, Counts, seeded, seeds } from './random.js';

vi.mock('../../src/store/files/table-file.js', { spy: true });

const KINDS = { table: /\.ldb$/, log: /\.log$/, manifest: /^MANIFEST/, current: /^CURRENT$/, seal: /^SEAL$/ };
const DAMAGED = { code: 'ETP0322' };
const open = (path) => openLevelStore(path, '10');
const keyOf = (number) => `r${String(number).padStart(5, '0')}`;

/** Two tables and a write-ahead log, as a clean end leaves them and as a killed process does. */
async function sample() {
  const folder = scratchFolder();
  const [closed, killed] = [join(folder, 'closed'), join(folder, 'killed')];
  const random = seeded(7);
  const model = new Map();
  let beforeLast = model;
  for (const round of [1, 2, 3]) {
    const store = await open(closed);
    for (const size of [20, 900, 1, 30, 30]) {
      const entries = Array.from({ length: size }, (): [string, string] => [
        keyOf(random.between(1, 1500)),
        random.chance(0.1) ? undefined : `M\xfcller ${round} ${random.between(1, 1e9)} ${'some text '.repeat(4)}`,
      ]);
      await write(store, entries);
      beforeLast = new Map(model);
      for (const [key, value] of entries) value === undefined ? model.delete(key) : model.set(key, value);
    }
    if (round === 3) cpSync(closed, killed, { recursive: true });
    await store.close();
  }
  const copyOf = (source) => {
    const path = join(folder, 'copy');
    rmSync(path, { recursive: true, force: true });
    cpSync(source, path, { recursive: true });
    return path;
  };
  return { closed, killed, model, beforeLast, copyOf };
}

async function outcomeOf(path, model) {
  let store: Store;
  try {
    store = await open(path);
    const wrong = [...model].some(([key, value]) => store.get(key) !== value);
    return wrong || !isDeepStrictEqual(await contentsOf(store), model) ? 'wrong data' : 'right answer';
  } catch (error) {
    expect(error).toMatchObject(DAMAGED);
    expect(error.message).toMatch(/Database 10 is damaged: .*(\.ldb|\.log|MANIFEST|CURRENT)/);
    expect(error.detail.hint).toMatch(/etp restore.*etp verify --repair/);
    return 'clear error';
  } finally {
    await store?.close();
  }
}

const HARMS = {
  flipped: (path, at, random) => flip(path, at, 1 << random.between(0, 7)),
  scrambled: (path, at, random) =>
    overwrite(path, (bytes) => {
      for (let index = at; index < Math.min(bytes.length, at + 4); index++) bytes[index] ^= random.between(1, 255);
    }),
  zeroed: (path, at) => overwrite(path, (bytes) => bytes.fill(0, at, Math.min(bytes.length, at + 600))),
  cut: (path, at) => truncateSync(path, at),
  removed: (path) => rmSync(path),
};

test('seeded damage to each kind of file gives the right answer or a clear error', AS_ASKED, async () => {
  const { closed, killed, model, copyOf } = await sample();
  const counts = new Counts();
  for (const seed of seeds(200)) {
    const random = seeded(seed);
    const [source, kind] = [random.pick([closed, killed]), random.pick(Object.keys(KINDS))];
    // After a kill, a write-ahead log that lacks its end looks just like one that never had it.
    const tearable = source === killed && kind === 'log';
    const harm = random.pick(Object.keys(HARMS).filter((one) => !tearable || (one !== 'cut' && one !== 'zeroed')));
    const path = copyOf(source);
    const file = random.pick(filesLike(path, KINDS[kind]));
    const { size } = statSync(file);
    // Headers and footers are few bytes, and deserve more than their share.
    const at = random.pick([
      random.between(0, size - 1),
      random.between(0, 9),
      size - random.between(1, Math.min(size, 60)),
    ]);
    HARMS[harm](file, at, random);
    const outcome = await outcomeOf(path, model);
    expect(outcome, `seed ${seed}: ${basename(source)}, ${basename(file)} ${harm} at ${at}`).not.toBe('wrong data');
    counts.add(`${kind}: ${outcome}`);
  }
  if (process.env.ETP_SEEDS) console.log(String(counts));
  else {
    const wanted = ['table', 'log', 'manifest', 'current'].map((kind) => `${kind}: clear error`);
    expect(counts.missing([...wanted, 'seal: right answer'])).toEqual([]);
  }
});

test('LevelDB alone takes a damaged log or a missing CURRENT without a word', async () => {
  const { closed, model, copyOf } = await sample();
  for (const harm of [(path) => flip(filesLike(path, KINDS.log)[0], 100), (path) => rmSync(join(path, 'CURRENT'))]) {
    const path = copyOf(closed);
    harm(path);
    const before = filesLike(path, /./).map((file) => [file, readFileSync(file, 'latin1')]);
    await expect(open(path)).rejects.toMatchObject(DAMAGED);
    expect(filesLike(path, /./).map((file) => [file, readFileSync(file, 'latin1')])).toEqual(before);
    const level = new Level(path);
    expect((await level.keys().all()).length).not.toBe(model.size);
    await level.close();
  }
});

test('a torn last write is dropped after a crash, and is damage after a clean end', async () => {
  const { closed, killed, model, beforeLast, copyOf } = await sample();
  const tears = [
    (log, size) => truncateSync(log, size - 1),
    (log, size) => truncateSync(log, size - 700),
    // A power cut can leave the length of the file ahead of its sectors, which land in any order.
    (log, size) => overwrite(log, (bytes) => bytes.fill(0, size - (size % 512) - 512)),
    (log, size) => overwrite(log, (bytes) => bytes.fill(0, size - (size % 512) - 1024, size - (size % 512) - 512)),
  ];
  for (const tear of tears) {
    for (const source of [killed, closed]) {
      const path = copyOf(source);
      const [log] = filesLike(path, KINDS.log);
      tear(log, statSync(log).size);
      expect(await outcomeOf(path, beforeLast)).toBe(source === killed ? 'right answer' : 'clear error');
    }
  }
  const path = copyOf(killed);
  appendFileSync(filesLike(path, KINDS.log)[0], Buffer.alloc(4096));
  expect(await outcomeOf(path, model)).toBe('right answer');
});

test('no bit of the header of a last record can make it pass for a torn one', async () => {
  const folder = scratchFolder();
  const store = await open(join(folder, 'open'));
  await write(store, [['key', 'value']]);
  for (let bit = 0; bit < 7 * 8; bit++) {
    const path = join(folder, String(bit));
    cpSync(join(folder, 'open'), path, { recursive: true });
    flip(filesLike(path, KINDS.log)[0], bit >> 3, 1 << (bit & 7));
    await expect(open(path), `bit ${bit}`).rejects.toMatchObject(DAMAGED);
  }
  await store.close();
});

test('a table is read whole once, by the process that wrote it, and again when it changes or on a check', async () => {
  const path = scratchFolder();
  const checked = async (work) => {
    vi.mocked(checkTable).mockClear();
    const store = await open(path);
    await work?.(store).finally(() => store.close());
    await store.close();
    return vi.mocked(checkTable).mock.calls.length;
  };
  const entries = Array.from({ length: 20_000 }, (_, index): [string, string] => [keyOf(index), 'x'.repeat(100)]);
  expect(await checked((store) => write(store, entries))).toBe(1);
  expect(filesLike(path, KINDS.log).map((log) => statSync(log).size)).toEqual([0]);
  expect(await checked(undefined)).toBe(0);
  expect(await checked((store) => store.check())).toBe(1);
  flip(filesLike(path, KINDS.table)[0], 5000);
  await expect(open(path)).rejects.toMatchObject(DAMAGED);
});

/** An open store with one table, whose values do not compress. */
async function openWithTable() {
  const path = scratchFolder();
  const random = seeded(1);
  const noise = () => Array.from({ length: 200 }, () => String.fromCharCode(random.between(33, 126))).join('');
  const model = new Map(Array.from({ length: 300 }, (_, index) => [keyOf(index), noise()]));
  const first = await open(path);
  await write(first, model);
  await first.close();
  const store = await open(path);
  return { path, store, model, table: filesLike(path, KINDS.table)[0] };
}

test('a value that is damaged under an open store is refused, also after LevelDB has copied it', async () => {
  const { path, store, model, table } = await openWithTable();
  flip(table, readFileSync(table).indexOf(model.get(keyOf(150))) + 20);
  expect(() => store.get(keyOf(150))).toThrow('ETP0322');
  await expect(contentsOf(store)).rejects.toMatchObject(DAMAGED);
  await expect(store.check()).rejects.toMatchObject(DAMAGED);
  await store.close();
  await expect(open(path)).rejects.toMatchObject(DAMAGED);

  const level = new Level(path);
  await level.batch([{ type: 'del', key: keyOf(100) }]);
  await level.compactRange('r', 's');
  await level.close();
  const compacted = await open(path);
  expect(() => compacted.get(keyOf(150))).toThrow('ETP0322');
  await expect(compacted.check()).rejects.toMatchObject(DAMAGED);
  await compacted.close();
});

test('a block that LevelDB cannot read is not skipped in silence by a page that ends after it', async () => {
  const { store, table } = await openWithTable();
  // The second block starts with a whole key. Before its three lengths lie the first one's checksum and compression.
  const bytes = readFileSync(table);
  const second = [...bytes.toString('latin1').matchAll(/r\d{5}/g)].find(({ index }) => index > 4096).index;
  flip(table, second - 4 - 5, 0x40);
  await expect(store.read({ ...prefixRange('r'), limit: 50 })).rejects.toMatchObject(DAMAGED);
  await store.close();
});

test('a check raises no alarm while tables are written and compacted away', async () => {
  const path = scratchFolder();
  const store = await open(path);
  let writing = true;
  const writes = (async () => {
    for (let round = 0; round < 24; round++) {
      await write(
        store,
        Array.from({ length: 40 }, (_, index) => [keyOf(index), `${round}`.repeat(80_000)]),
      );
    }
  })().finally(() => {
    writing = false;
  });
  const seen = new Set<string>();
  while (writing) {
    await store.check();
    for (const table of filesLike(path, KINDS.table)) seen.add(table);
  }
  await writes;
  await store.close();
  expect(seen.size).toBeGreaterThan(1);
});

test.for(['x', 'xx'])('a long key with bytes above 127 is found after a short one: %s', async (start) => {
  const store = await open(scratchFolder());
  const key = start + '\xfc'.repeat(100);
  await write(store, [[key, 'value']]);
  expect([store.get('r'), store.get(key)]).toEqual([undefined, 'value']);
  await store.close();
});

test('every batch asks LevelDB for a sync', async () => {
  const folder = scratchFolder();
  const level = new Level(join(folder, 'other'));
  await level.open();
  const native = vi.spyOn(Object.getPrototypeOf(level.batch()), '_write');
  await level.close();
  const store = await open(join(folder, 'store'));
  await write(store, [['key', 'value']]);
  await store.close();
  expect(native.mock.calls).toEqual([[expect.objectContaining({ sync: true })]]);
});
