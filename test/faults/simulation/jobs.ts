import { listReplicates, readReplicate } from '../../../src/etp/administration.js';
import { readState, resetInUse } from '../../../src/etp/replicate-state.js';
import { deleteReplicate, modifyReplicate } from '../../../src/etp/replicates.js';
import { Session } from '../../../src/etp/session.js';
import type { Site } from '../../../src/etp/site.js';
import { cleanUpLogs } from '../../../src/etp/tasks/cleanup.js';
import { replicateContinuously } from '../../../src/etp/tasks/continuous.js';
import { replicateTransactions } from '../../../src/etp/tasks/replication.js';
import { verifyFiles } from '../../../src/etp/verify/verify.js';
import { taskMessages } from '../../../src/messages/core.js';
import { verifyMessages } from '../../../src/messages/verify.js';
import { change, id, imageOf, makeReplicate, replicateOf } from '../../support/core.js';
import { MASTERS, REPLICATES, SHARES, type Transaction } from './model.js';
import { Violation } from './time.js';
import type { World } from './world.js';

const NOTED = { [taskMessages.tookOver.code]: 'take-over', [taskMessages.overtaken.code]: 'task overtaken' };
const ALARMS = [verifyMessages.differs, verifyMessages.indexDamaged, taskMessages.gap, taskMessages.fork];

/** What users and operators do. Each job is one process. */
export function jobsOf(world: World) {
  const { random, model, time } = world;
  let serial = 0;
  const onMessage = ({ code }) => code in NOTED && world.note(NOTED[code]);
  /** Few unique values, so that they pass from record to record. The amount tells all versions apart. */
  const newRecord = () => ({
    AA: random.chance(0.3) ? '' : String(random.between(10, 90)),
    AL: random.pick(['', 'D', 'DK', 'F', 'USA']),
    AM: ++serial,
  });

  function newOperation() {
    const file = random.pick(Object.keys(MASTERS));
    const isns = [...model.recordsOf(file).keys()];
    if (random.chance(0.35) || isns.length === 0) return { op: 'store', file, record: newRecord() };
    const isn = random.pick(isns);
    if (random.chance(0.4)) return { op: 'delete', file, isn };
    const { AA, AM } = newRecord();
    return { op: 'update', file, isn, record: file === '10/12' ? { AM } : { AA, AM } };
  }

  async function transact(site: Site, session: Session) {
    const transaction: Transaction = { ops: [] };
    const number = model.transactions.push(transaction) - 1;
    for (let left = random.between(1, 3); left > 0; left--) {
      const operation = newOperation();
      const reply = await change(site, session, operation);
      if (reply.response !== 0) return session.backOut();
      transaction.ops.push({ isn: reply.isn, ...operation });
    }
    if (random.chance(0.1)) return session.backOut();
    const { response, stamp } = await session.commit(String(number));
    world.note(response === 0 ? 'ET acknowledged' : response === 148 ? 'ET of unknown outcome' : 'ET refused');
    transaction.refused = response !== 0 && response !== 148;
    if (response !== 148 && transaction.stamp !== stamp) {
      throw new Violation(
        `ET ${number} got response ${response} and stamp ${stamp}; the disk has ${transaction.stamp}`,
      );
    }
  }

  return {
    async user(site: Site) {
      const session = new Session(site);
      for (let left = 5; left > 0; left--) {
        await transact(site, session);
        if (world.strikes('clock stepped back')) time.skewMs -= random.pick([5, 3_600_000]);
        await site.sleep(random.between(0, 80));
      }
      await session.close();
    },

    async load(site: Site, file = random.pick(Object.keys(MASTERS))) {
      const records = Array.from({ length: random.between(2, 9) }, newRecord);
      const unique = records.map((record) => ({ ...record, AA: record.AA && `${record.AA}.${record.AM}` }));
      const load = { file, size: records.length, waiting: new Map(unique.map((one) => [imageOf(one), one])) };
      model.loads.push(load);
      const running = await site.database(id(file).dbid).beginLoad(id(file).fnr, site.user);
      const images = [...load.waiting.keys()].map((image) => ({ image }));
      for (const part of [images.slice(0, 2), images.slice(2)]) await running.add(part);
      await running.commit();
      if (load.waiting.size > 0) throw new Violation('a load was acknowledged before it was whole');
      world.note('load acknowledged');
    },

    task: (site: Site) => replicateTransactions(site, { skipEts: random.pick([0, 3, 200]) }, { onMessage }),

    continuous(site: Site) {
      const stop = new AbortController();
      time.timer(random.between(200, 1500), () => stop.abort());
      return replicateContinuously(site, { signal: stop.signal, onMessage });
    },

    async cleanUp(site: Site) {
      const { logs } = await cleanUpLogs(site, { skipEts: random.pick([0, 200]) });
      if (logs.some(({ removed }) => removed > 0)) world.note('log cleaned');
    },

    /** Like an impatient operator, it does not ask whether the task still runs. */
    async reset(site: Site, file = undefined) {
      const chosen = file ?? random.pick(await listReplicates(site))?.file;
      const holder = chosen && (await readState(site, chosen)).inUse;
      if (holder && (await resetInUse(site, chosen))) {
        world.note(`RESET IN-USE of a ${world.processes[holder.pid].hasEnded ? 'dead' : 'running'} task`);
      }
    },

    async define(site: Site, name = random.pick(REPLICATES)) {
      const { master, rest } = random.pick(SHARES);
      const file = id(name);
      const action = (await readReplicate(site, file)) ? random.pick(['MODIFY', 'MODIFY', 'DELETE']) : 'ADD';
      time.note(`${action} REPLICATE ${name}`);
      if (action !== 'ADD' && random.chance(0.5)) await this.reset(site, file);
      if (action === 'ADD') await makeReplicate(site, name, master, rest);
      else if (action === 'MODIFY') await modifyReplicate(site, replicateOf(name, master, rest));
      else {
        model.deleting.add(name);
        await deleteReplicate(site, file);
        if (random.chance(0.7)) await site.database(file.dbid).dropFile(file.fnr);
      }
      world.note(`${action} REPLICATE`);
    },

    async verify(site: Site) {
      const files = [id(random.pick(Object.keys(MASTERS)))];
      for await (const { messages, details } of verifyFiles(site, { files })) {
        const alarm = messages.find((message) => ALARMS.some(({ code }) => code === message.code));
        if (alarm) throw new Violation(`verify raised a false alarm: ${alarm.text} ${details.join(', ')}`);
        if (messages[0].code === verifyMessages.equal.code) world.note('replicate verified');
      }
    },
  };
}
