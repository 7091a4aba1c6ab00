import { isDeepStrictEqual } from 'node:util';
import type { Database, Documents } from '../../etp/database.js';
import type { Confirmation, Run, RunOutcome, Target } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { Lost } from '../rpc/channel.js';
import { invokeOn, type Parts, partOf } from '../rpc/operations.js';
import { ResumingConnection } from './connection.js';
import { ResumingLoad } from './load.js';
import { Requests, type Route, unlessLost } from './route.js';
import { ResumingSnapshot } from './snapshot.js';

/**
 * A database that outlasts the line to it. Most operations may simply be sent again. Those that are named here first
 * find out what became of an attempt that may have run.
 */
export function resumingDatabase(route: Route): Database {
  const { dbid } = route;
  const requests = new Requests(route);
  const repeating = <Part extends 'documents' | 'logging' | 'replicates'>(part: Part) =>
    partOf(part, (method, given) => requests.run((database) => invokeOn(database[part], method, given)));
  const direct = (): Database | undefined => (route.isDirect() ? route.now() : undefined);
  const unknown = (action: string): EtpError => new EtpError(netMessages.outcomeUnknown({ place: route.name, action }));
  const summary = async (database: Database, fnr: number) => (await database.files()).find((file) => file.fnr === fnr);
  return {
    ...partOf('database', (method, given) => requests.run((database) => invokeOn(database, method, given))),
    dbid,
    connect: (options) => direct()?.connect(options) ?? new ResumingConnection(route, options),
    beginLoad: (...given) => direct()?.beginLoad(...given) ?? ResumingLoad.begin(route, ...given),
    snapshot: () => direct()?.snapshot() ?? ResumingSnapshot.take(route),
    async beginRestore(plan) {
      const restoration = await requests.run((database) => database.beginRestore(plan));
      return { ...untilLost(route, 'restoration', restoration), abort: () => restoration.abort().catch(unlessLost) };
    },
    defineFile: (fnr, fdt) =>
      requests.run(async (database, inDoubt) => {
        const found = inDoubt && (await summary(database, fnr)) && (await database.fdt(fnr));
        if (JSON.stringify(found) !== JSON.stringify(fdt)) await database.defineFile(fnr, fdt);
      }),
    dropFile: (fnr) =>
      requests.run(async (database, inDoubt) => {
        if (!inDoubt) return database.dropFile(fnr);
        // A file of this number may be a new one.
        if (await summary(database, fnr)) throw unknown(`the drop of file ${fnr}`);
      }),
    refreshFile: (fnr) =>
      requests.run(async (database, inDoubt) => {
        // Records may have been stored since the first attempt emptied the file.
        if (inDoubt && (await summary(database, fnr))?.records) throw unknown(`the refresh of file ${fnr}`);
        await database.refreshFile(fnr);
      }),
    documents: {
      ...repeating('documents'),
      write: (fnr, changes) =>
        requests.run(async ({ documents }, inDoubt) => {
          const landed = inDoubt && (await hasLanded(documents, fnr, changes));
          if (landed === undefined) throw unknown('a change of the administration file');
          return landed || documents.write(fnr, changes);
        }),
    },
    logging: repeating('logging'),
    replicates: {
      ...repeating('replicates'),
      async inspect(fnr) {
        const inspection = await requests.run(({ replicates }) => replicates.inspect(fnr));
        return { ...untilLost(route, 'inspection', inspection), close: () => inspection.close().catch(unlessLost) };
      },
      apply: (run) =>
        requests.run(({ replicates }, inDoubt) => (inDoubt ? applyAgain(replicates, run) : replicates.apply(run))),
    },
  };
}

/** An inspection's moment ends with its line, and so does what a restore has staged. The caller starts again. */
function untilLost<Part extends 'inspection' | 'restoration'>(
  route: Route,
  part: Part,
  object: Parts[Part],
): Parts[Part] {
  const lost = (error: unknown): never => {
    throw error instanceof Lost ? new EtpError(netMessages.snapshotLost({ place: route.name })) : error;
  };
  return partOf(part, (method, given) => invokeOn(object, method, given).catch(lost));
}

/** Undefined where another writer has come between, and hidden what happened. */
async function hasLanded(
  documents: Documents,
  fnr: number,
  changes: Parameters<Documents['write']>[1],
): Promise<boolean | undefined> {
  const texts = await documents.get(
    fnr,
    changes.map(({ key }) => key),
  );
  const holds = (index: number, text: string | null): boolean => (texts[index] ?? null) === text;
  if (changes.every(({ text }, index) => holds(index, text))) return true;
  if (changes.every(({ expected }, index) => expected === undefined || holds(index, expected))) return false;
  return undefined;
}

/** A run cannot land twice, as it names the confirmation that it expects. One that has landed is no rival's work. */
async function applyAgain(target: Target, run: Run): Promise<RunOutcome> {
  const result = await target.apply(run);
  if (result.outcome !== 'overtaken') return result;
  const landed = await Promise.all(
    run.replicates.map(async ({ fnr, next }) => hasReached(await target.confirmation(fnr), next)),
  );
  return landed.every(Boolean) ? { outcome: 'applied' } : result;
}

function hasReached(found: Confirmation | undefined, wanted: Confirmation): boolean {
  if (found === undefined) return false;
  const copied = ({ copiedThrough = Number.POSITIVE_INFINITY }: Confirmation): number => copiedThrough;
  const applied =
    found.stamp > wanted.stamp || (found.stamp === wanted.stamp && isDeepStrictEqual(found.last, wanted.last));
  return applied && copied(found) >= copied(wanted);
}
