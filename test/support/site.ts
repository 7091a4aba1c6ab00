import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { openHome } from '../../src/home/home.js';

export const START_MS = Date.UTC(2000, 11, 24, 23, 59, 59);

/**
 * A real home in a temporary folder, on a clock that moves only when told to or slept on. It is closed and removed
 * when the test ends; outside a test, pass `keep: true` and call `remove()`.
 */
export async function openTestSite({ user = 'HAL', startMs = START_MS, keep = false, ...options } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'etp-'));
  let nowMs = startMs;
  const time = {
    advance(durationMs) {
      nowMs += durationMs;
    },
  };
  const notices = [];
  const open = () =>
    openHome({
      path: join(folder, 'home'),
      user,
      clock: () => nowMs,
      onNotice: (one) => notices.push(one),
      ...options,
    });
  let home = await open();
  let closed = false;
  const own = {
    time,
    notices,
    async sleep(durationMs) {
      time.advance(durationMs);
      await setImmediate();
    },
    async close() {
      if (!closed) await home.close();
      closed = true;
    },
    /** As after a restart of the program. */
    async reopen() {
      await site.close();
      home = await open();
      closed = false;
      Object.assign(site, home, own);
    },
    async remove() {
      await site.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  const site = { ...home, ...own };
  if (!keep) onTestFinished(site.remove);
  return site;
}
