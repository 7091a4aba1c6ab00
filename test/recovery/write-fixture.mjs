// Writes the stored home and archive of the present format version: npm run build && node test/recovery/write-fixture.mjs
// Those of a released version are never written again.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseFileId as id } from '../../dist/src/adabas/file-id.js';
import { encodeImage } from '../../dist/src/adabas/image.js';
import { jsonToPatch } from '../../dist/src/adabas/json/record.js';
import { layoutOf } from '../../dist/src/adabas/layout.js';
import { readDefinition } from '../../dist/src/adabas/source/read.js';
import { alterFile } from '../../dist/src/etp/alter.js';
import { saveFiles } from '../../dist/src/etp/archive/save.js';
import { openLocalDatabase } from '../../dist/src/etp/local/database.js';
import { addMaster } from '../../dist/src/etp/masters.js';
import { writeSystemProfile, writeUserProfile } from '../../dist/src/etp/profiles.js';
import { changeStates } from '../../dist/src/etp/replicate-state.js';
import { addReplicate, deleteReplicate } from '../../dist/src/etp/replicates.js';
import { cleanUpLogs } from '../../dist/src/etp/tasks/cleanup.js';
import { setStopFlag } from '../../dist/src/etp/tasks/control.js';
import { replicateTransactions } from '../../dist/src/etp/tasks/replication.js';
import { writeArchiveFile } from '../../dist/src/home/archive/file.js';
import { archiveWriter } from '../../dist/src/home/archive/format.js';
import { describeHome } from '../../dist/src/home/archive/installation.js';
import { openHome } from '../../dist/src/home/home.js';
import { taskMessages } from '../../dist/src/messages/core.js';
import { FORMAT_VERSION } from '../../dist/src/store/keys.js';
import { openLevelStore } from '../../dist/src/store/level.js';
import { contentsOf, FIXTURE_MS } from './contents.mjs';

const FIELDS = [
  '1,AA,8,A,DE,UQ,NU',
  '1,AL,3,A,DE',
  '1,AW,20,W,DE,NU',
  '1,AP,5,P,DE',
  '1,AU,6,U',
  '1,AB,4,B,DE',
  '1,AF,4,F,DE',
  '1,AG,8,G',
  '1,AN,2,A,NC',
  '1,AZ,3,A,MU,DE,NU',
  '1,AQ,PE',
  '2,AS,5,P,DE,NU',
  '2,AT,5,P,MU,NU',
];
const DERIVED = ['S1=AL(1,1)', 'S2=AL(1,3),AA(1,8)', 'PH=PHON(AA)'];
const FULL = {
  AA: 'ADAM',
  AL: 'D',
  AW: 'Müller €',
  AP: -12,
  AU: 345,
  AB: '01020304',
  AF: -7,
  AG: 1.5,
  AN: '',
  AZ: ['FRE', 'ENG'],
  AQ: [{ AS: 41000, AT: [900, 250] }],
};

const fdtOf = (fields) => readDefinition({ source: { name: 'fixture', text: [...fields, ...DERIVED].join('\n') } }).fdt;
const fdt = fdtOf(FIELDS);
const folder = fileURLToPath(new URL(`fixtures/format-${FORMAT_VERSION}`, import.meta.url));
const path = join(folder, 'home');
const clock = () => FIXTURE_MS;
const open = (where) => openHome({ path: where, user: 'OPERATOR', clock });

async function load(database, fnr, records) {
  const running = await database.beginLoad(fnr, 'LOADER');
  const refusal = await running.add(
    records.map((one) => ({ image: encodeImage(layoutOf(fdt), jsonToPatch(layoutOf(fdt), one).patch) })),
  );
  if (refusal) throw new Error(refusal.message.text);
  await running.commit();
}

async function transact(home, calls, receipt) {
  const connection = home.database(10).connect({ receipt });
  const et = { command: 'ET', options: ' E', buffers: [{ record: 'restart here' }] };
  for (const call of [{ command: 'OP', additions1: 'ANNA    ' }, ...calls, et]) {
    const reply = await connection.call(call);
    if (reply.response !== 0) throw new Error(JSON.stringify(reply));
  }
  await connection.close({ keepReceipt: true });
}

async function fill(home) {
  const master = (name, rest) =>
    addMaster(home, { file: id(name), logFnr: 152, userExit: false, startProgram: false, ...rest });
  const replicate = (name, of, rest, options) =>
    addReplicate(
      home,
      { file: id(name), master: id(of), confirmationFnr: 153, criterion: 'I', ranges: [], ...rest },
      options,
    );
  for (const fnr of [11, 12, 13]) await home.database(10).defineFile(fnr, fdt);
  for (const fnr of [11, 12, 13]) await load(home.database(10), fnr, [FULL, { AL: 'F' }, { AA: 'EVE', AL: 'F' }]);
  await writeSystemProfile(home, { program: 'AFTERET', terminalId: 'T1', verifyConsistency: true });
  await writeUserProfile(home, 'ANNA', {
    confirmExit: false,
    confirmDelete: true,
    confirmSave: true,
    allowedCommands: ['XREF'],
  });
  await master('10/11', { key: { field: 'AL', format: 'A3' } });
  await master('10/12', { key: { field: 'AA', format: 'A8' } });
  await replicate('20/11', '10/11', {}, { password: 'FIXTURE' });
  await replicate('20/12', '10/12', { criterion: 'K' });
  await replicate('20/14', '10/11', { ranges: [{ start: 'D', end: 'E' }] });
  await replicate('20/15', '10/11');
  await deleteReplicate(home, id('20/15'));
  const store = (fnr, name) => ({
    command: 'N1',
    fnr,
    buffers: [{ format: 'AA,AL.', record: `${name.padEnd(8)}D  ` }],
  });
  await transact(home, [store(11, 'CLEANED'), store(12, 'CLEANED')]);
  await alterFile(home, id('10/11'), fdtOf([...FIELDS, '1,BA,4,A,DE,NU']));
  await replicateTransactions(home);
  await cleanUpLogs(home);
  await replicate('30/11', '10/11', {}, { signal: AbortSignal.abort() });
  const change = { command: 'A1', fnr: 12, isn: 2, options: ' H', buffers: [{ format: 'AU.', record: '000042' }] };
  await transact(home, [store(11, 'PENDING'), change, { command: 'E1', fnr: 11, isn: 3 }], 'kept');
  const inUse = { id: 'task', user: 'OPERATOR', host: 'elsewhere.invalid', pid: 1, sinceMs: FIXTURE_MS };
  await changeStates(home, [id('20/11')], () => ({ inUse }));
  const message = taskMessages.valueTooLarge({ field: 'AW', isn: 1, file: '20/14' });
  await changeStates(home, [id('20/14')], () => ({ error: { timeMs: FIXTURE_MS, message, transient: false } }));
  await setStopFlag(home, true);
}

/** Leaves a load's journal and its garbage behind, as a crash does. */
async function interruptLoad() {
  const level = await openLevelStore(join(path, 'databases', '10'), '10');
  const batch = () => {
    const real = level.batch();
    return { ...real, delete: (key) => (key.startsWith('j') ? crash() : real.delete(key)) };
  };
  const crash = () => {
    throw new Error('crash');
  };
  const database = await openLocalDatabase({
    dbid: 10,
    store: { ...level, batch },
    clock,
    programs: {},
    onNotice() {},
  });
  await load(database, 13, [{ AA: 'LOADED' }]).catch((error) => {
    if (error.code !== 'ETP0321') throw error;
  });
  await database.close();
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const home = await open(path);
await fill({ ...home, process: { host: 'office.invalid', pid: 1 } });
await home.close();
await interruptLoad();

// Opening a home ends what the crash left, so the rest is taken from a copy.
const scratch = mkdtempSync(join(tmpdir(), 'etp-'));
cpSync(path, scratch, { recursive: true });
const copy = await open(scratch);
await writeArchiveFile(join(folder, 'archive.etp'), async (write) => {
  const writer = archiveWriter(write);
  await saveFiles(copy, { ...(await describeHome(copy)), files: [] }, writer);
  await writer.end();
});
await copy.remotes.set(90, 'adatcp://branch.invalid:49152');
cpSync(join(scratch, 'remotes'), join(path, 'remotes'), { recursive: true });
writeFileSync(join(folder, 'contents.json'), `${JSON.stringify(await contentsOf(copy))}\n`);
await copy.close();
rmSync(scratch, { recursive: true });
rmSync(join(path, 'run'), { recursive: true });
// LevelDB's diary names paths of this machine.
for (const name of readdirSync(path, { recursive: true }))
  if (/[\\/](LOG|LOG\.old|LOCK)$/.test(name)) rmSync(join(path, name));
