import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { extensionOf, withDescriptorsOf } from '../../adabas/extension.js';
import { formatFileId } from '../../adabas/file-id.js';
import { type Layout, layoutOf } from '../../adabas/layout.js';
import {
  type Confirmation,
  type RecordChange,
  type ReplicateRun,
  type ReplicateSpecification,
  type Run,
  sameConfirmation,
  type Target,
} from '../../etp/target.js';
import { definitionMessages } from '../../messages/core.js';
import { EtpError } from '../../messages/message.js';
import { type ChangeLine, type Definition, type Entry, writeChange } from './format.js';
import { inspect } from './inspection.js';
import { Ledger, type Standing, type View } from './ledger.js';
import { type Address, Line } from './line.js';
import { type Draft, Publisher } from './publisher.js';
import { Stream } from './stream.js';

/** The records of a share up to an ISN of the master. */
export interface CopyPage {
  changes: RecordChange[];
  through: number;
}

export interface StreamTarget extends Target {
  stream: Stream;
  ledger: Ledger;
  /**
   * Publishes the records that the replicate has at this confirmation, for followers that need a copy. Gives false if
   * anything else was published for it meanwhile, and the copy is then void.
   */
  publishCopy(fnr: number, confirmation: Confirmation, pages: AsyncIterable<CopyPage>): Promise<boolean>;
  close(): Promise<void>;
}

const newId = (): string => randomBytes(8).toString('hex');

/** It connects when it is first used. */
export function openStreamTarget(address: Address): StreamTarget {
  const line = new Line(address);
  const stream = new Stream(line);
  const ledger = new Ledger(stream);
  const publisher = new Publisher(stream, ledger);

  async function refuseIfTaken({ standings }: View, specification: ReplicateSpecification): Promise<void> {
    const standing = standings.get(specification.fnr);
    if (standing === undefined) return;
    const [old, own] = [await ledger.definitionOf(standing), definitionOf(specification)];
    if (old.owner === own.owner && old.replicate === own.replicate) return;
    const hint = `Stream ${stream.name} has it from master ${old.master} of another home or DBID. Name another stream, or delete it there.`;
    throw new EtpError({ ...definitionMessages.replicateExists({ file: own.replicate }), hint });
  }

  async function draftRun({ standings }: View, run: Run): Promise<Draft | undefined> {
    const entries: Entry[] = [];
    const shares: Share[] = [];
    for (const part of run.replicates) {
      const { fnr, expected, next, changes } = part;
      const standing = standings.get(fnr);
      if (standing === undefined || !sameConfirmation(standing.confirmation, expected)) return undefined;
      const definition = await ledger.definitionOf(standing);
      if (!isForShare(part, definition)) return undefined;
      // A follower that misses one of these has missed nothing.
      const isIdle = changes.length === 0 && sameConfirmation(expected, { ...next, stamp: expected.stamp });
      entries.push(isIdle ? { fnr, kind: 'idle', link: standing.link, confirmation: next } : change(standing, next));
      shares.push({ fnr, layout: layoutOf(definition.fdt), changes });
    }
    return { entries, changes: linesOf(shares) };
  }

  return {
    stream,
    ledger,
    check: async (specification) => refuseIfTaken(await publisher.look(), specification),
    confirmation: async (fnr) => (await publisher.look()).standings.get(fnr)?.confirmation,
    inspect: async (fnr) => inspect({ stream, ledger }, await publisher.look(), fnr),
    apply: async (run) => ({
      outcome: (await publisher.publish((view) => draftRun(view, run))) ? 'applied' : 'overtaken',
    }),

    async establish(specification, confirmation) {
      await publisher.publish(async (view) => {
        await refuseIfTaken(view, specification);
        const [id, definition] = [newId(), definitionOf(specification)];
        const link = { origin: id, number: 1, id };
        return { entries: [{ fnr: specification.fnr, kind: 'start', link, confirmation, definition }] };
      });
      return [];
    },

    async amend(specification) {
      await publisher.publish(async ({ standings }) => {
        const standing = standings.get(specification.fnr);
        if (standing === undefined) return undefined;
        const old = await ledger.definitionOf(standing);
        const { fdt, altered = '', definitions } = specification;
        // Before the master gained a unique descriptor, its values may have repeated.
        const isEarly = standing.confirmation.stamp < altered && extensionOf(old.fdt, fdt).fault === undefined;
        const wanted = { ...old, key: definitions.master.key, fdt: isEarly ? withDescriptorsOf(old.fdt, fdt) : fdt };
        if (isDeepStrictEqual(asJson(old), asJson(wanted))) return undefined;
        return { entries: [{ ...change(standing, standing.confirmation), definition: wanted }] };
      });
      return [];
    },

    async release(fnr) {
      await publisher.publish(async ({ standings }) => {
        const { link, confirmation } = standings.get(fnr) ?? {};
        return link && confirmation && { entries: [{ fnr, kind: 'end', link, confirmation }] };
      });
    },

    async publishCopy(fnr, whole, pages) {
      const standing = (await publisher.look()).standings.get(fnr);
      if (standing === undefined || !sameConfirmation(standing.confirmation, whole)) return false;
      const { link } = standing;
      const definition = await ledger.definitionOf(standing);
      const copy: NonNullable<Entry['copy']> = { id: newId() };
      const send = async (changes: RecordChange[], copiedThrough?: number): Promise<boolean> => {
        const entry: Entry = { fnr, kind: 'copy', link, confirmation: { ...whole, copiedThrough }, copy };
        const span = await publisher.publish(async ({ standings }) => {
          if (standings.get(fnr)?.link.id !== link.id) return undefined;
          const entries = [copy.from === undefined ? { ...entry, definition } : entry];
          return { entries, changes: linesOf([{ fnr, layout: layoutOf(definition.fdt), changes }]) };
        });
        Object.assign(copy, { from: copy.from ?? span?.first, after: copiedThrough });
        return span !== undefined;
      };
      if (!(await send([], 0))) return false;
      for await (const { changes, through } of pages) if (!(await send(changes, through))) return false;
      return send([]);
    },

    async close() {
      await publisher.settled();
      line.close();
    },
  };
}

interface Share {
  fnr: number;
  layout: Layout;
  changes: RecordChange[];
}

function* linesOf(shares: Share[]): Generator<ChangeLine> {
  for (const { fnr, layout, changes } of shares) for (const one of changes) yield writeChange(layout, fnr, one);
}

function change({ fnr, link }: Standing, confirmation: Confirmation): Entry {
  const next = { ...link, number: link.number + 1, id: newId() };
  return { fnr, kind: 'change', link: next, previous: link.id, confirmation };
}

function definitionOf({ admin, master, criterion, fdt, definitions }: ReplicateSpecification): Definition {
  const { file, ranges } = definitions.replicate;
  const names = { replicate: formatFileId(file), master: formatFileId(master) };
  return {
    ...names,
    owner: `${formatFileId(admin)} ${admin.identity}`,
    criterion,
    ranges,
    key: definitions.master.key,
    fdt,
  };
}

function isForShare({ definition: given }: ReplicateRun, { master, criterion, ranges }: Definition): boolean {
  if (given === undefined) return true;
  return isDeepStrictEqual([formatFileId(given.master), given.criterion, given.ranges], [master, criterion, ranges]);
}

/** Without the properties that are undefined. */
function asJson(definition: Definition): unknown {
  return JSON.parse(JSON.stringify(definition));
}
