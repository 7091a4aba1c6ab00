import { formatFileId } from '../../dist/src/adabas/file-id.js';
import { decodeImage } from '../../dist/src/adabas/image.js';
import { recordToJson } from '../../dist/src/adabas/json/record.js';
import { layoutOf } from '../../dist/src/adabas/layout.js';
import { listLogs, listMasters, listReplicates } from '../../dist/src/etp/administration.js';
import { adminOf } from '../../dist/src/etp/documents.js';
import { historyPages } from '../../dist/src/etp/history.js';
import { readSystemProfile, readUserProfile } from '../../dist/src/etp/profiles.js';
import { readState } from '../../dist/src/etp/replicate-state.js';
import { recordPages, withSnapshot } from '../../dist/src/etp/snapshots.js';
import { readStopFlag } from '../../dist/src/etp/tasks/control.js';
import { listTransactions, showTransaction } from '../../dist/src/etp/transactions.js';
import { describeHome } from '../../dist/src/home/archive/installation.js';

/** The clock of the stored homes. Receipts last a week by it. */
export const FIXTURE_MS = Date.UTC(2026, 0, 5, 9);

/** All that the stored home holds, as the core shows it. */
export async function contentsOf(home) {
  const contents = { files: {}, etData: {}, logs: {}, states: {}, history: [] };
  const { dbids, remotes } = await describeHome(home);
  for (const dbid of dbids) {
    await withSnapshot(home, dbid, async (snapshot) => {
      for (const file of (await snapshot.contents()).files) {
        const records = file.data && !file.data.incomplete ? await recordsIn(snapshot, file) : undefined;
        contents.files[formatFileId({ dbid, ...file })] = { ...file, records };
      }
    });
    contents.etData[dbid] = await etDataIn(home.database(dbid));
  }
  for (const { file } of await listLogs(home)) {
    const listed = await listTransactions(home, file, { limit: 100 });
    contents.logs[formatFileId(file)] = await Promise.all(
      listed.map(({ stamp }) => showTransaction(home, file, stamp)),
    );
  }
  const replicates = await listReplicates(home);
  for (const { file } of replicates) contents.states[formatFileId(file)] = await readState(home, file);
  for await (const page of historyPages(home)) contents.history.push(...page);
  const rest = {
    admin: await adminOf(home),
    masters: await listMasters(home),
    replicates,
    systemProfile: await readSystemProfile(home),
    userProfile: await readUserProfile(home, 'ANNA'),
    stopFlag: await readStopFlag(home),
    receipt: await home.database(10).receipt('kept'),
    remotes,
  };
  return JSON.parse(JSON.stringify({ ...contents, ...rest }));
}

async function recordsIn(snapshot, { fnr, data }) {
  const layout = layoutOf(data.fdt);
  const records = [];
  for await (const page of recordPages(snapshot, fnr)) {
    for (const { isn, image } of page) records.push(recordToJson(layout, decodeImage(layout, image), { isn }));
  }
  return records;
}

async function etDataIn(database) {
  const connection = database.connect();
  const found = [];
  for (;;) {
    const { response, additions1, commandId, records } = await connection.call({
      command: 'RE',
      options: 'A',
      buffers: [{}],
    });
    if (response !== 0) return connection.close().then(() => found);
    found.push([additions1, commandId, ...records]);
  }
}
