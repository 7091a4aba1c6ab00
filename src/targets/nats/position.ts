import type { Confirmation, StreamPosition } from '../../etp/target.js';
import type { Definition, Entry } from './format.js';
import type { Standing } from './ledger.js';
import type { Publication, Span, Stream } from './stream.js';

/** How far a reader of one replicate's publications has got. */
export type Reached = Confirmation & { position: StreamPosition };

/** Whether an entry is the reader's next, is of no use to it, or lies beyond something that it has missed. */
export function judge({ position, copiedThrough }: Reached, entry: Entry): 'take' | 'pass' | 'gap' {
  const { kind, link, previous, copy } = entry;
  if (link.origin !== position.origin) return 'gap';
  if (link.number < position.number) return 'pass';
  const isInLaterCopy = copiedThrough !== undefined && position.copy !== position.origin;
  if (link.number > position.number)
    return kind === 'change' && previous === position.id && !isInLaterCopy ? 'take' : 'gap';
  if (link.id !== position.id || kind === 'end') return 'gap';
  if (!isInLaterCopy) return kind === 'idle' ? 'take' : 'pass';
  if (copy?.id !== position.copy || copy.after === undefined || copy.after < copiedThrough) return 'pass';
  return copy.after === copiedThrough ? 'take' : 'gap';
}

export function reach(
  { link, confirmation }: Pick<Entry, 'link' | 'confirmation'>,
  sequence: number,
  copy: string,
): Reached {
  const { stamp, last, copiedThrough } = confirmation;
  return {
    stamp,
    last,
    copiedThrough,
    position: { origin: link.origin, number: link.number, id: link.id, sequence, copy },
  };
}

/** Whether the reader has all that the standing counts. It may have more. */
export function hasReached({ position, copiedThrough }: Reached, { link, confirmation }: Standing): boolean {
  if (position.origin !== link.origin) return false;
  if (position.number !== link.number) return position.number > link.number;
  return position.id === link.id && copiedThrough === confirmation.copiedThrough;
}

/** The start of a replicate's newest copy, if the stream still holds it. */
export async function findCopy(
  stream: Stream,
  { first, last }: Span,
  { fnr, copy }: Standing,
): Promise<{ reached: Reached; definition: Definition } | undefined> {
  if (copy.sequence < first) return undefined;
  const publication: Publication | undefined = (await stream.read({ first: copy.sequence, last }).next()).value;
  const entry = publication?.entries.find((one) => one.fnr === fnr);
  if (publication === undefined || entry?.definition === undefined) return undefined;
  const id = entry.kind === 'start' ? entry.link.id : entry.copy?.id;
  return id === copy.id ? { reached: reach(entry, publication.last, id), definition: entry.definition } : undefined;
}
