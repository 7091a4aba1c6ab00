import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import type { Call, Reply } from '../../src/adabas/call.js';
import { readDefinition } from '../../src/adabas/source/read.js';
import { type ConnectOptions, connect } from '../../src/nucleus/connection.js';
import { defineFile } from '../../src/nucleus/files.js';
import { LIMITS } from '../../src/nucleus/limits.js';
import { Nucleus } from '../../src/nucleus/nucleus.js';
import type { CommitHook, CommittedTransaction } from '../../src/nucleus/transaction.js';
import { openLevelStore } from '../../src/store/level.js';
import type { Store } from '../../src/store/store.js';

/** A unique key, a descriptor and a plain field. */
export const PEOPLE = '1,AA,4,A,DE,UQ\n1,AB,6,A,DE,NU\n1,AC,3,U';
const START_MS = Date.UTC(2024, 4, 17, 10, 30, 15);

function fakeTime() {
  const alarms = new Set<{ atMs: number; action(): void }>();
  let nowMs = START_MS;
  return {
    alarms,
    clock: () => nowMs,
    timer(delayMs: number, action: () => void) {
      const alarm = { atMs: nowMs + delayMs, action };
      alarms.add(alarm);
      return () => void alarms.delete(alarm);
    },
    advance(ms: number) {
      nowMs += ms;
      for (const alarm of alarms) if (alarm.atMs <= nowMs && alarms.delete(alarm)) alarm.action();
    },
  };
}

/** A nucleus on LevelDB in a temporary folder, with files given as FDT sources. */
export async function openDatabase(files: Record<number, string> = { 1: PEOPLE }, hook: Partial<CommitHook> = {}) {
  const path = mkdtempSync(join(tmpdir(), 'etp-nucleus-'));
  const time = fakeTime();
  const committed: CommittedTransaction[] = [];
  /** A test can make writes and reads wait, and count the entries that are read. */
  const disk: { beforeWrite?(): Promise<void>; afterRead?(): Promise<void>; entries: number } = { entries: 0 };
  const watched = <R extends Pick<Store, 'read' | 'get'>>(reader: R): R => ({
    ...reader,
    get(key: string) {
      disk.entries++;
      return reader.get(key);
    },
    async read(page) {
      const entries = await reader.read(page);
      disk.entries += entries.length;
      await disk.afterRead?.();
      return entries;
    },
  });
  async function open() {
    const level = (await openLevelStore(path, '10')) as Store;
    const store: Store = {
      ...watched(level),
      snapshot: () => watched(level.snapshot()),
      batch() {
        const batch = level.batch();
        return { ...batch, write: () => Promise.resolve(disk.beforeWrite?.()).then(batch.write) };
      },
    };
    const hooks = {
      admit: () => false,
      write() {},
      committed: (one: CommittedTransaction) => committed.push(one),
      ...hook,
    };
    return Nucleus.open({ dbid: 10, store, clock: time.clock, timer: time.timer, hook: hooks });
  }
  const database = {
    nucleus: await open(),
    time,
    disk,
    committed,
    user: (options?: ConnectOptions) => userOf(database.nucleus, options),
    define: (fnr: number, text: string) =>
      defineFile(database.nucleus, fnr, readDefinition({ source: { name: 'test.fdt', text } }).fdt),
    async restart() {
      await database.nucleus.close();
      database.nucleus = await open();
    },
    /** Holds back the next write. `reached` resolves when it is waiting. */
    stallWrite() {
      let resume = () => {};
      const reached = new Promise<void>((arrive) => {
        disk.beforeWrite = () => {
          disk.beforeWrite = undefined;
          arrive();
          return new Promise((resolve) => {
            resume = resolve;
          });
        };
      });
      return { reached, resume: () => resume() };
    },
  };
  onTestFinished(async () => {
    await database.nucleus.close();
    rmSync(path, { recursive: true, force: true });
  });
  for (const [fnr, text] of Object.entries(files)) await database.define(Number(fnr), text);
  return database;
}

/** A call with one buffer pair written flat, on file 1 unless it names another. */
export type FlatCall = Omit<Call, 'command'> & {
  format?: string;
  record?: string;
  recordSize?: number;
  multifetchSize?: number;
};

function userOf(nucleus: Nucleus, options?: ConnectOptions) {
  const connection = connect(nucleus, options);
  const call = (command: string, { format, record, recordSize, multifetchSize, ...rest }: FlatCall = {}) => {
    const paired = [format, record, recordSize, multifetchSize].some((one) => one !== undefined);
    const buffers = paired ? [{ format, record, recordSize, multifetchSize }] : undefined;
    return connection.call({ command, fnr: 1, buffers, ...rest });
  };
  const ok = async (command: string, flat?: FlatCall) => {
    const reply = await call(command, flat);
    expect(`${command} ${codeOf(reply)} ${reply.reason?.text ?? ''}`).toBe(`${command} 0 `);
    return reply;
  };
  return {
    call,
    ok,
    close: connection.close,
    code: async (command: string, flat?: FlatCall) => codeOf(await call(command, flat)),
    /** Stores whole records of PEOPLE, and gives their ISNs. */
    async store(...records: string[]) {
      const isns = [];
      for (const record of records) isns.push((await ok('N1', { format: 'AA,AB,AC.', record })).isn);
      return isns;
    },
    async read(isn: number, format = 'AA,AB,AC.', fnr = 1) {
      const reply = await call('L1', { isn, format, fnr });
      return reply.response === 0 ? reply.records?.[0] : codeOf(reply);
    },
    find: async (search: string, value: string, flat?: FlatCall) =>
      (await ok('S1', { search, value, isnRoom: 10_000, ...flat })).isns,
    /** Repeats a read until response 3, as a program does that leaves its control block alone. */
    async readAll(command: string, flat: FlatCall) {
      const replies: Reply[] = [];
      for (let { additions1 } = flat; ; ) {
        const reply = await call(command, { commandId: 'READ', ...flat, additions1 });
        if (reply.response === 3) return replies;
        expect(`${codeOf(reply)} ${reply.reason?.text ?? ''}`).toBe('0 ');
        replies.push(reply);
        additions1 = reply.additions1 ?? additions1;
      }
    },
  };
}

export type TestUser = ReturnType<typeof userOf>;

export function codeOf({ response, subcode }: Reply) {
  return subcode ? `${response}/${subcode}` : String(response);
}

/** A number as a little-endian command ID. */
export function binary(number: number) {
  return Buffer.from(Uint32Array.of(number).buffer).toString('latin1');
}

/** Whether a call is still waiting after all that was ready has run. */
export function isPending(call: Promise<unknown>) {
  return Promise.race([call.then(() => false), new Promise((resolve) => setImmediate(resolve, true))]);
}

/** A database whose file 1 has these records of PEOPLE, committed. */
export async function withPeople(...records: string[]) {
  const database = await openDatabase();
  const ann = database.user();
  await ann.store(...records);
  await ann.ok('ET');
  return { database, ann, bob: database.user() };
}

/** Lowers one of the nucleus's limits for this test. */
export function lowerLimit(name: keyof typeof LIMITS, value: number) {
  const usual = LIMITS[name];
  Object.assign(LIMITS, { [name]: value });
  onTestFinished(() => void Object.assign(LIMITS, { [name]: usual }));
}

export const THREE = ['K001ADAM  010', 'K002EVE   020', 'K003ADAM  030'];
