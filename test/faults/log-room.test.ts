import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withoutRoom } from '../../src/store/files/record-file.js';
import { openLevelStore } from '../../src/store/level.js';
import { contentsOf, filesLike, flip, overwrite, scratchFolder, write } from './folders.js';

const DAMAGED = { code: 'ETP0322' };
const open = (path) => openLevelStore(path, '10');
const logOf = (path) => filesLike(path, /\.log$/).at(-1);

async function contentsAt(path) {
  const store = await open(path);
  return contentsOf(store).finally(() => store.close());
}

/** So many small commits and then `last`, as a killed process leaves them and as a clean end does. */
async function sample(count, last) {
  const folder = scratchFolder();
  const [closed, killed, copy] = ['closed', 'killed', 'copy'].map((name) => join(folder, name));
  const before = new Map(Array.from({ length: count }, (_, at) => [`r${1000 + at}`, `${at} `.repeat(200)]));
  const store = await open(closed);
  for (const entry of before) await write(store, [entry]);
  const start = withoutRoom(readFileSync(logOf(closed))).length;
  await write(store, last);
  const after = await contentsOf(store);
  cpSync(closed, killed, { recursive: true });
  await store.close();
  const log = readFileSync(logOf(killed));
  const copyOf = (source) => {
    rmSync(copy, { recursive: true, force: true });
    cpSync(source, copy, { recursive: true });
    return copy;
  };
  return { closed, killed, copyOf, before, after, start, end: withoutRoom(log).length, size: log.length };
}

describe.runIf(process.platform === 'linux')('room ahead of the write-ahead log', () => {
  test('is made again and again for small commits, and none of them is lost to it', async () => {
    const { closed, killed, after, end, size } = await sample(900, [['last', 'value']]);
    expect(end).toBeGreaterThan(2 * 256 * 1024);
    expect(size - end).toBeGreaterThan(0);
    expect(size - end).toBeLessThanOrEqual(2 * 256 * 1024);
    expect(after.size).toBe(901);
    for (const path of [killed, closed]) expect(await contentsAt(path)).toEqual(after);
  });

  test('is not made for a short command', async () => {
    const { end, size } = await sample(10, [['last', 'value']]);
    expect(size).toBe(end);
  });

  test('a last write that stops short in it is dropped after a kill, and is damage after a clean end', async () => {
    const { closed, killed, copyOf, before, start, end } = await sample(60, [['last', 'x'.repeat(2000)]]);
    for (const from of [start + 1, start + 5, start + 7, start + 700, end - 1]) {
      const torn = (source) => {
        const path = copyOf(source);
        overwrite(logOf(path), (bytes) => bytes.fill(0, from));
        return path;
      };
      expect(await contentsAt(torn(killed)), `from ${from - start}`).toEqual(before);
      await expect(open(torn(closed))).rejects.toMatchObject(DAMAGED);
    }
  });

  test.for([
    { kind: 'a value', last: [['last', 'value\0\0']] },
    { kind: 'the deletion of a key that ends in zeros', last: [['r\0\0\0', undefined]] },
  ])('no flipped bit makes a whole last write pass for a torn one: $kind', async ({ last }) => {
    const { killed, copyOf, start, end, size } = await sample(60, last);
    expect(size).toBeGreaterThan(end);
    for (let at = start; at < end - 1; at++) {
      const path = copyOf(killed);
      flip(logOf(path), at, 1 << (at % 8));
      await expect(open(path), `byte ${at - start}`).rejects.toMatchObject(DAMAGED);
    }
  });
});
