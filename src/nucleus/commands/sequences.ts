import type { Bytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import type { Derived, Field } from '../../adabas/layout.js';
import type { DataFile } from '../catalog.js';
import type { Sequence } from '../command-ids.js';
import type { Request } from '../request.js';
import { deliver, type Source } from './deliver.js';
import { cursorFor, cursorRecords, recordOutput } from './sources.js';

/**
 * The sequence that the call's command ID stands for. One whose end a multifetch has reported counts only if the
 * control block is `asReturned`: otherwise the caller is using the released ID again.
 */
export function runningSequence(request: Request, kind: Sequence['kind'], asReturned: boolean): Sequence | undefined {
  const sequence = request.session.commandIds.sequences.get(request.requireCommandId());
  if (sequence === undefined) return undefined;
  const { fnr } = request.call;
  if (sequence.ended && !(asReturned && sequence.kind === kind && sequence.fnr === fnr)) return undefined;
  if (sequence.kind !== kind) throw new ResponseError(21, { subcode: 3 });
  if (sequence.fnr !== fnr) throw new ResponseError(18);
  return sequence;
}

/** Keeps a sequence under the call's command ID from its first record on, so that a failed start leaves none. */
export function sequenceKeeping(
  request: Request,
  sequence: Sequence,
): { moveTo(position: Bytes): void } & Pick<Source, 'end'> {
  const { commandIds, readAheads } = request.session;
  const id = request.requireCommandId();
  let kept = commandIds.sequences.get(id) === sequence;
  return {
    moveTo(position) {
      if (!kept) commandIds.addSequence(id, sequence);
      kept = true;
      sequence.position = position;
      sequence.ended = false;
    },
    end(final) {
      sequence.ended = true;
      readAheads.delete(sequence);
      commandIds.formats.delete(id);
      if (final) commandIds.sequences.delete(id);
    },
  };
}

export function readSequence(
  request: Request,
  file: DataFile,
  sequence: Sequence,
  descriptor?: Field | Derived,
): Reply | Promise<Reply> {
  const { spans, reverse, position } = sequence;
  const output = recordOutput(request, file);
  const cursor = cursorFor(request, sequence, { file, descriptor, spans, reverse, position });
  const { moveTo, end } = sequenceKeeping(request, sequence);
  return deliver(request, {
    ...output,
    ...cursorRecords(request, cursor, { occurrence: sequence.occurrence, onPass: moveTo }),
    end,
  });
}
