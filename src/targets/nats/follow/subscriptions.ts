import { isDeepStrictEqual } from 'node:util';
import { type FileId, formatFileId } from '../../../adabas/file-id.js';
import { readReplicate } from '../../../etp/administration.js';
import type { AdminId, KeyRange } from '../../../etp/definitions.js';
import {
  amend,
  fileKey,
  KIND,
  put,
  readDocument,
  readTexts,
  scanDocuments,
  writeDocuments,
} from '../../../etp/documents.js';
import type { Site } from '../../../etp/site.js';
import { definitionMessages } from '../../../messages/core.js';
import { EtpError, type Message } from '../../../messages/message.js';
import { streamMessages } from '../../../messages/stream.js';

/** A branch's file that follows a replicate in a stream. It is kept in the branch's administration file. */
export interface Subscription {
  file: FileId;
  source: FileId;
  confirmationFnr: number;
  /** As typed. None for all that the stream has. */
  ranges: KeyRange[];
  /** Why it could not go on, when it last tried. */
  problem?: Message;
}

const keyOf = (file: FileId): string => KIND.subscription + fileKey(file);

/** Stands where a role names its administration file, so that no task, rebuild or restore takes the file for its own. */
export function ownerOf({ source }: Subscription): AdminId {
  return { ...source, identity: 'follow' };
}

export function namesOf({ file, source }: Subscription): { file: string; source: string } {
  return { file: formatFileId(file), source: formatFileId(source) };
}

export function listSubscriptions(site: Site): Promise<Subscription[]> {
  return scanDocuments(site, { prefix: KIND.subscription, limit: Number.POSITIVE_INFINITY });
}

export function readSubscription(site: Site, file: FileId): Promise<Subscription | undefined> {
  return readDocument(site, keyOf(file));
}

export function sameSubscription(one: Subscription, other: Subscription): boolean {
  return isDeepStrictEqual({ ...one, problem: undefined }, { ...other, problem: undefined });
}

/** Adds it, or changes its ranges or its confirmation file. */
export async function subscribe(site: Site, subscription: Subscription): Promise<void> {
  const { file, ranges } = subscription;
  const old = await readSubscription(site, file);
  if (old !== undefined && sameSubscription(old, subscription)) return;
  const names = namesOf(subscription);
  if ((await readReplicate(site, file)) !== undefined) throw new EtpError(definitionMessages.replicateExists(names));
  const share = ranges.map(({ start, end }) => `, range ${start}..${end}`).join('');
  await amend(site, `FOLLOW ${names.file}: source ${names.source}${share}`, async () => [
    put(keyOf(file), subscription),
  ]);
}

/** The file keeps the records of a whole copy, and can be updated again. */
export async function unsubscribe(site: Site, file: FileId): Promise<void> {
  const target = site.target(file.dbid);
  const name = formatFileId(file);
  // The role alone is what an interruption leaves, or the loss of the administration file.
  const hasRole = (await target.confirmation(file.fnr))?.position !== undefined;
  if ((await readSubscription(site, file)) !== undefined) {
    await amend(site, `FOLLOW --end ${name}`, async () => [put(keyOf(file), undefined)]);
  } else if (!hasRole) throw new EtpError(streamMessages.notFollowing({ file: name }));
  if (hasRole) await target.release(file.fnr);
}

/** Leaves alone a subscription that has been changed or ended meanwhile. */
export async function noteProblem(site: Site, subscription: Subscription, problem: Message | undefined): Promise<void> {
  if (subscription.problem?.text === problem?.text) return;
  const key = keyOf(subscription.file);
  const [expected] = await readTexts(site, [key]);
  if (expected === undefined || !sameSubscription(JSON.parse(expected), subscription)) return;
  await writeDocuments(site, [{ ...put(key, { ...subscription, problem }), expected }]);
}
