import { type FileId, formatFileId, sameFile } from '../adabas/file-id.js';
import { listReplicates } from '../etp/administration.js';
import { announcing } from '../etp/presence.js';
import { transientCause } from '../etp/transient.js';
import type { Home } from '../home/home.js';
import { streamAt } from '../home/nats-scheme.js';
import { taskMessages } from '../messages/core.js';
import { EtpError } from '../messages/message.js';
import { streamMessages } from '../messages/stream.js';
import { copyAgain } from '../targets/nats/copy-again.js';
import { follow } from '../targets/nats/follow/follower.js';
import {
  listSubscriptions,
  readSubscription,
  type Subscription,
  subscribe,
  unsubscribe,
} from '../targets/nats/follow/subscriptions.js';
import { specify } from '../targets/nats/follow/track.js';
import { type GlobalOptions, usageError, withHome } from './command.js';
import type { FileRange, FollowedFile } from './follow-commands.js';
import { printMessage, printResult } from './output.js';

interface FollowArguments extends GlobalOptions {
  files?: FollowedFile[];
  range?: FileRange[];
  confirmation?: number;
  untilCurrent?: boolean;
  end?: boolean;
}

const DEFAULT_CONFIRMATION_FNR = 153;

export async function runFollow(options: FollowArguments): Promise<void> {
  const { files = [] } = options;
  const fault = usageFault(options);
  if (fault !== undefined) throw usageError('follow', fault);
  return withHome(options, async (home, signal) => {
    if (!options.end) {
      const chosen = await choose(home, options);
      return announcing(home, 'follower', () => followAll(home, chosen, options, signal));
    }
    for (const { file } of files) {
      await unsubscribe(home, file);
      await printResult(streamMessages.followingEnded({ file: formatFileId(file) }));
    }
  });
}

function usageFault({ files = [], range = [], confirmation, untilCurrent, end }: FollowArguments): string | undefined {
  const defined = files.filter(({ source }) => source !== undefined).map(({ file }) => file);
  if (end && (files.length === 0 || defined.length > 0 || untilCurrent))
    return '--end takes files alone, such as 20/11.';
  if (new Set(files.map(({ file }) => formatFileId(file))).size < files.length) return 'A file is named twice.';
  const isStray = ({ file }: FileRange): boolean => !defined.some((one) => sameFile(one, file ?? one));
  if (range.some(isStray) || (confirmation !== undefined && defined.length === 0)) {
    return '--range and --confirmation are for a file that is named with its source, such as 20/11=50/11.';
  }
  return undefined;
}

/** Stores the subscriptions that the command line defines, once all of them have been checked. */
async function choose(home: Home, { files = [], range = [], confirmation }: FollowArguments): Promise<Subscription[]> {
  if (files.length === 0) return listSubscriptions(home);
  const chosen: Subscription[] = [];
  for (const { file, source } of files) {
    const old = await readSubscription(home, file);
    const confirmationFnr = confirmation ?? old?.confirmationFnr ?? DEFAULT_CONFIRMATION_FNR;
    const ranges = range.filter((one) => sameFile(one.file ?? file, file)).map(({ start, end }) => ({ start, end }));
    const subscription = source === undefined ? old : { file, source, confirmationFnr, ranges };
    if (subscription === undefined) throw new EtpError(streamMessages.notFollowing({ file: formatFileId(file) }));
    if (source !== undefined) await check(home, subscription, old);
    chosen.push(subscription);
  }
  for (const subscription of chosen) await subscribe(home, subscription);
  return chosen;
}

/** A stream that is not there yet stops nothing: the follower checks again when it takes the copy. */
async function check(home: Home, subscription: Subscription, old: Subscription | undefined): Promise<void> {
  const { file, source } = subscription;
  if (old !== undefined && !sameFile(old.source, source)) {
    throw new EtpError(streamMessages.followsAnother({ file: formatFileId(file), source: formatFileId(old.source) }));
  }
  const { ledger } = await streamAt(home.remotes, source.dbid);
  try {
    await (await home.database(file.dbid).snapshot()).close();
    const standing = (await ledger.read()).standings.get(source.fnr);
    if (standing === undefined) return;
    const specification = specify(subscription, await ledger.definitionOf(standing));
    await home.target(file.dbid).check(specification, { replicate: old === undefined, confirmation: true });
  } catch (error) {
    transientCause(error);
  }
}

/** One follower for each pair of a stream and a database. A failure of one stops the others. */
async function followAll(
  home: Home,
  chosen: Subscription[],
  { untilCurrent }: FollowArguments,
  stop: AbortSignal,
): Promise<void> {
  if (chosen.length === 0)
    throw usageError('follow', 'This home follows nothing yet. Name a file and its source, such as 20/11=50/11.');
  const ways = new Map(
    chosen.map(({ file, source }) => [`${source.dbid}>${file.dbid}`, { from: source.dbid, into: file.dbid }]),
  );
  const failed = new AbortController();
  const signal = AbortSignal.any([stop, failed.signal]);
  await Promise.all(
    [...ways.values()].map((way) =>
      streamAt(home.remotes, way.from)
        .then((target) => follow(home, target, { ...way, untilCurrent, signal, notify: printMessage }))
        .catch((error) => failed.abort(error)),
    ),
  );
  failed.signal.throwIfAborted();
  if (untilCurrent) stop.throwIfAborted();
}

export function runPublish(options: GlobalOptions & { files?: FileId[] }): Promise<void> {
  return withHome(options, async (home, signal) => {
    const all = (await listReplicates(home))
      .map(({ file }) => file)
      .filter(({ dbid }) => home.remotes.find(dbid)?.stream);
    const files = options.files?.length ? options.files : all;
    if (files.length === 0) await printResult(taskMessages.nothingToDo({ things: 'replicates in a stream' }));
    for (const file of files) {
      await copyAgain(home, await streamAt(home.remotes, file.dbid), file, { signal, notify: printResult });
    }
  });
}
