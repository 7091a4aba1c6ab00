import { join } from 'node:path';
import { packItems } from '../../src/adabas/bytes.js';
import { stampAt, timeOfStamp } from '../../src/adabas/stamp.js';
import { encodeCall, encodeEntry } from '../../src/etp/log/entry.js';
import { logKey, SPACE } from '../../src/store/keys.js';
import { openLevelStore } from '../../src/store/level.js';

/**
 * Writes `count` transactions straight into a master's log, a millisecond apart, each an update of ISN 1 to an
 * empty record. A million take seconds. It reopens the test site, and gives the first and last stamp.
 */
export async function fillLog(site, master, count) {
  await site.close();
  const store = await openLevelStore(join(site.path, 'databases', String(master.dbid)), 'test');
  const { logFnr } = JSON.parse(store.get(SPACE.master + master.fnr));
  const { area } = JSON.parse(store.get(SPACE.file + logFnr));
  const chain = JSON.parse(store.get(SPACE.chain + master.fnr));
  const log = JSON.parse(store.get(SPACE.logState + logFnr));
  const startMs = timeOfStamp(store.get(`${SPACE.sequence}stamp`)) + 1;
  const calls = packItems([encodeCall({ command: 'A1' })]);
  const changes = [{ action: 'update', fnr: master.fnr, isn: 1, image: '', call: 0 }];
  let { stamp, sequence } = chain.head;
  let batch = store.batch();
  for (let index = 0; index < count; index++) {
    const links = [{ fnr: master.fnr, previous: stamp, sequence: ++sequence }];
    stamp = stampAt(startMs + index);
    batch.put(logKey(area, stamp), encodeEntry({ stamp, user: '', links, calls, changes }));
    if (index % 20_000 === 19_999) {
      await batch.write();
      batch = store.batch();
    }
  }
  batch.put(
    SPACE.chain + master.fnr,
    JSON.stringify({ ...chain, head: { stamp, sequence }, logged: chain.logged + count }),
  );
  batch.put(SPACE.logState + logFnr, JSON.stringify({ head: stamp, transactions: log.transactions + count }));
  batch.put(`${SPACE.sequence}stamp`, stamp);
  await batch.write();
  await store.close();
  site.time.advance(count + 1);
  await site.reopen();
  return { first: stampAt(startMs), last: stamp };
}
