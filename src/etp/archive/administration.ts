import { bytesToText, textToBytes } from '../../adabas/bytes.js';
import { type FileId, sameFile } from '../../adabas/file-id.js';
import type { Entry } from '../../store/store.js';
import type { Restoration } from '../database.js';
import type { ReplicateState, TaskIdentity } from '../definitions.js';
import { historyKey, KIND, readTexts } from '../documents.js';
import { historyPages } from '../history.js';
import { claimed, stateKey } from '../replicate-state.js';
import type { Site } from '../site.js';
import { packEntries } from './saved.js';

/**
 * Stages an administration file without what was true only at the time of the save: the in-use marks and the stop flag.
 * The history of the file that it replaces is kept.
 */
export class RestoredAdministration {
  private readonly present: Site;
  private readonly states = new Map<string, ReplicateState>();
  private revision = 0;
  /** The first entry of the present history that the saved one lacks. */
  private firstLater = 1;
  private hasParted = false;

  constructor(
    private readonly site: Site,
    private readonly file: FileId,
    private readonly restoration: Restoration,
  ) {
    this.present = { ...site, admin: file };
  }

  async add(entries: Entry[]): Promise<void> {
    const kept = entries.filter(([key, value]) => {
      if (key.startsWith(KIND.state)) this.states.set(key, { ...JSON.parse(bytesToText(value)), inUse: undefined });
      else if (key === KIND.revision) this.revision = Number(value);
      else return key !== KIND.stopFlag;
      return false;
    });
    await this.compareHistory(kept.filter(([key]) => key.startsWith(KIND.history)));
    await this.stage(kept);
  }

  /** The restore keeps the replicates in use that it has in the present file. */
  async finish(task: TaskIdentity, claims: FileId[]): Promise<void> {
    for await (const entries of historyPages(this.present, this.firstLater)) {
      const renumbered = entries.map((entry) => ({ ...entry, revision: ++this.revision }));
      await this.stage(renumbered.map((entry) => document(historyKey(entry.revision), entry)));
    }
    for (const key of sameFile(this.file, this.site.admin) ? claims.map(stateKey) : []) {
      this.states.set(key, claimed(this.site, this.states.get(key) ?? {}, task));
    }
    const [revision, stopFlag] = await readTexts(this.present, [KIND.revision, KIND.stopFlag]);
    await this.stage([
      ...[...this.states].map(([key, state]) => document(key, state)).filter(([, text]) => text !== '{}'),
      ...(stopFlag === undefined ? [] : [document(KIND.stopFlag, true)]),
      // A running task reads the definitions again when it meets a revision that it has not seen.
      document(KIND.revision, Math.max(this.revision, Number(revision ?? 0)) + 1),
    ]);
  }

  private async compareHistory(saved: Entry[]): Promise<void> {
    if (this.hasParted || saved.length === 0) return;
    const present = await readTexts(
      this.present,
      saved.map(([key]) => key),
    );
    for (const [index, [key, value]] of saved.entries()) {
      this.hasParted ||= present[index] !== bytesToText(value);
      if (!this.hasParted) this.firstLater = Number(key.slice(KIND.history.length)) + 1;
    }
  }

  private stage(entries: Entry[]): Promise<void> {
    return this.restoration.add(this.file.fnr, 'documents', packEntries(entries));
  }
}

function document(key: string, value: unknown): Entry {
  return [key, textToBytes(JSON.stringify(value))];
}
