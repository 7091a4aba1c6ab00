import { EtpError, located, type Message } from '../messages/message.js';
import { jsonMessages } from '../messages/records.js';

/** For a line, a CSV row or an element of an array. It has room for the largest record, in hexadecimal. */
export const MAX_LINE_CHARACTERS = 40_000_000;

/** A record in the input. It is parsed only on request, so that faults are met in the order of their lines. */
export interface SourceRecord {
  line: number;
  /** Where several records may share a line. Counts from 1. */
  ordinal?: number;
  json(): unknown;
}

export function placeOf(name: string, { line, ordinal }: Omit<SourceRecord, 'json'>): string {
  return `${name}, line ${line}${ordinal === undefined ? '' : `, record ${ordinal}`}`;
}

export function faultAt(name: string, line: number, message: Message): EtpError {
  return new EtpError(located(placeOf(name, { line }), message));
}

/** Puts the place in front of a foreseen failure, and leaves any other as it is. */
export function relocate(error: unknown, place: string): unknown {
  return error instanceof EtpError ? new EtpError(located(place, error.detail), { cause: error }) : error;
}

export function lineTooLong(name: string, line: number): EtpError {
  return faultAt(name, line, jsonMessages.lineTooLong({ limit: MAX_LINE_CHARACTERS.toLocaleString('en-US') }));
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n|[\r\n]/g)?.length ?? 0;
}

/** Gives at least so much of the start, if there is that much, and the whole text again. A fault waits for its turn. */
export async function peek(
  pieces: AsyncIterable<string>,
  characters: number,
): Promise<{ head: string; all: AsyncIterable<string> }> {
  const source = pieces[Symbol.asyncIterator]();
  let head = '';
  let fault: unknown;
  try {
    while (head.length < characters) {
      const next = await source.next();
      if (next.done) break;
      head += next.value;
    }
  } catch (error) {
    if (countLineEnds(head) < 2) throw error;
    fault = error;
  }
  async function* all(): AsyncIterable<string> {
    try {
      yield head;
      if (fault !== undefined) throw fault;
      yield* { [Symbol.asyncIterator]: () => source };
    } finally {
      await source.return?.();
    }
  }
  return { head, all: all() };
}

/** Throws the signal's reason as soon as it aborts, also while a pipe is silent. */
export async function* untilAborted<Item>(items: AsyncIterable<Item>, signal?: AbortSignal): AsyncIterable<Item> {
  const source = items[Symbol.asyncIterator]();
  let interrupt = (): void => {};
  const onAbort = (): void => interrupt();
  signal?.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal?.throwIfAborted();
      const next = await new Promise<IteratorResult<Item>>((resolve, reject) => {
        interrupt = () => reject(signal?.reason);
        source.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
    // Not awaited: it queues behind a read that may never end.
    source.return?.().catch(() => {});
  }
}

/** Converts items and gathers them into groups within the limits. Those before a fault come out before it. */
export async function* regroup<From, To>(
  batches: AsyncIterable<From[]>,
  limits: { items: number; size: number },
  convert: (from: From) => { item: To; size: number } | undefined,
): AsyncIterable<To[]> {
  let group: To[] = [];
  let size = 0;
  try {
    for await (const batch of batches) {
      for (const from of batch) {
        const converted = convert(from);
        if (converted === undefined) continue;
        size += converted.size;
        if (group.push(converted.item) < limits.items && size < limits.size) continue;
        yield group;
        [group, size] = [[], 0];
      }
    }
  } catch (error) {
    if (group.length > 0) yield group;
    throw error;
  }
  if (group.length > 0) yield group;
}
