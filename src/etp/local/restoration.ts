import type { Bytes } from '../../adabas/bytes.js';
import { layoutOf } from '../../adabas/layout.js';
import { EtpError } from '../../messages/message.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import { planWrite, writeRecords } from '../../nucleus/record-writes.js';
import { decodeNumber, SPACE } from '../../store/keys.js';
import { pages, prefixRange } from '../../store/store.js';
import { type SavedFile, type Section, unpackEntries } from '../archive/saved.js';
import type { Restoration, RestorationPlan } from '../database.js';
import { SECTION_PREFIXES } from './contents.js';
import type { Parts } from './file-list.js';
import { checkRoles, installFiles } from './restored-roles.js';

/** Stages each file in an area of its own, which stays garbage until one commit exchanges them all. */
export async function beginRestore(parts: Parts, plan: RestorationPlan, onChange: () => void): Promise<Restoration> {
  const { nucleus, replicateTables } = parts;
  const { catalog, holds, queue, store } = nucleus;
  checkRoles(parts, plan.files);
  const staged = new Map<number, { file: SavedFile; area: number }>();
  await queue.commit((writer) => {
    for (const file of plan.files) staged.set(file.fnr, { file, area: catalog.newArea(writer) });
  });
  const etData = new Map<Bytes, Bytes | undefined>();
  const releases: (() => void)[] = [];
  let garbage = [...staged.values()].map(({ area }) => area);
  let writing: Promise<void> | undefined;
  let state: 'staging' | 'prepared' | 'ended' = 'staging';

  function expectState(...wanted: (typeof state)[]): void {
    if (!wanted.includes(state)) throw new Error(`The restore is ${state}`);
  }

  function stage(fnr: number, section: Section, packed: Bytes): Promise<void> {
    const { file, area } = staged.get(fnr) ?? {};
    if (file === undefined || area === undefined) throw new Error(`File ${fnr} is not being restored`);
    const entries = unpackEntries(packed);
    if (section === 'records' && file.data !== undefined) {
      const layout = layoutOf(file.data.fdt);
      const writes = entries.map(([key, after]) => planWrite(layout, decodeNumber(key), { before: undefined, after }));
      return queue.commit((writer) => void writeRecords(writer, area, writes));
    }
    const prefix = SECTION_PREFIXES[section](area);
    return queue.commit((writer) => {
      for (const [key, value] of entries) writer.put(prefix + key, value);
    });
  }

  async function sweep(): Promise<void> {
    state = 'ended';
    for (const release of releases.splice(0)) release();
    const areas = garbage;
    garbage = [];
    await writing;
    await catalog.sweep(areas);
  }

  return {
    async add(fnr, section, entries) {
      expectState('staging', 'prepared');
      if (section === 'etData') {
        for (const [user, value] of unpackEntries(entries)) etData.set(SPACE.etData + user, value);
        return;
      }
      // One page is written while the caller reads the next.
      const earlier = writing;
      writing = stage(fnr, section, entries);
      writing.catch(() => undefined);
      await earlier;
    },

    async prepare() {
      expectState('staging');
      await writing;
      for (const fnr of staged.keys()) {
        releases.push(await holds.takeFile(fnr, catalog.nameOf(fnr)));
        if (replicateTables.altering.has(fnr))
          throw new EtpError(nucleusMessages.fileBusy({ file: catalog.nameOf(fnr) }));
        replicateTables.altering.add(fnr);
        releases.push(() => replicateTables.altering.delete(fnr));
      }
      checkRoles(parts, plan.files);
      if (plan.replacesEtData) {
        for await (const entries of pages(store, prefixRange(SPACE.etData))) {
          for (const [key] of entries) if (!etData.has(key)) etData.set(key, undefined);
        }
      }
      state = 'prepared';
    },

    async exchange() {
      expectState('prepared');
      checkRoles(parts, plan.files);
      state = 'ended';
      const added = [...etData].filter(([key]) => plan.replacesEtData || queue.latest(key) === undefined);
      await queue.commit((writer) => {
        nucleus.raiseStamp(writer, plan.stamp);
        garbage = installFiles(parts, writer, [...staged.values()]);
        for (const [key, value] of added) writer.set(key, value);
      });
      for (const release of releases.splice(0)) release();
      onChange();
    },

    sweep,

    async abort() {
      try {
        await sweep();
      } catch (error) {
        // The database has failed, which the caller has heard. Opening it again sweeps the areas.
        if (!(error instanceof EtpError)) throw error;
      }
    },
  };
}
