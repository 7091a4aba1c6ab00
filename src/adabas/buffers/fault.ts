import { bufferMessages } from '../../messages/buffers.js';
import { type FaultPlace, ResponseError } from '../call.js';

const BUFFER_NAMES = { F: 'Format', R: 'Record', S: 'Search', V: 'Value', I: 'ISN', M: 'Multifetch' } as const;

/** A fault found by code that does not know where in a buffer it stands. `placed` makes a response of it. */
export class Refusal extends Error {
  constructor(
    readonly response: number,
    readonly subcode: number,
    cause: string,
  ) {
    super(cause);
  }
}

export function fault(response: number, subcode: number, cause: string, place: FaultPlace): ResponseError {
  const { buffer, offset, field } = place;
  const words = [buffer === undefined ? 'Control block' : `${BUFFER_NAMES[buffer]} buffer`];
  if (offset !== undefined) words.push(`offset ${offset}`);
  if (field !== undefined) words.push(`field ${field}`);
  const reason = bufferMessages.badBuffer({ place: words.join(', '), cause });
  return new ResponseError(response, { subcode, ...place, reason });
}

export function placed(error: unknown, place: FaultPlace): unknown {
  return error instanceof Refusal ? fault(error.response, error.subcode, error.message, place) : error;
}

/** Runs the work for one of a call's buffer pairs, and names the pair in its fault. */
export function inPair<Result>(index: number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof ResponseError) error.reply.bufferNumber ??= index + 1;
    throw error;
  }
}
