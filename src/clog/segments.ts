import type { Bytes } from '../adabas/bytes.js';
import { NATIVE } from '../adabas/call.js';
import { encodeIsns } from '../adabas/control/lists.js';
import type { CallEvent } from './event.js';
import { BUFFER_NAMES, type BufferName } from './layout.js';

/** One buffer of a call, in the caller's architecture. */
export interface Segment {
  name: BufferName;
  size: number;
  sent: Bytes;
  received: Bytes;
}

/** What the caller finds in the buffer after the call. */
export function contentOf({ sent, received }: Segment): Bytes {
  return received === '' ? sent : received;
}

/** Those of the wanted buffers that hold anything. */
export function segmentsOf({ call, reply }: CallEvent, wanted: readonly BufferName[]): Segment[] {
  const segments: Segment[] = [];
  const add = (name: BufferName, sent: Bytes = '', received: Bytes = '', room = 0): void => {
    const length = Math.max(sent.length, received.length);
    if (length > 0 && wanted.includes(name)) segments.push({ name, size: Math.max(length, room), sent, received });
  };
  for (const [at, pair] of (call.buffers ?? []).entries()) {
    add('FB', pair.format);
    add('RB', pair.record, reply.records?.[at], pair.recordSize);
    add('MB', '', reply.multifetch?.[at], pair.multifetchSize);
  }
  add('SB', call.search);
  add('VB', call.value);
  if (wanted.includes('IB')) {
    const [sent, received] = [call.isns, reply.isns].map(
      (isns) => isns && encodeIsns(isns, call.architecture ?? NATIVE),
    );
    add('IB', sent, received, 4 * (call.isnRoom ?? 0));
  }
  return segments;
}

/** An ACB has one buffer of each kind, and its ISN buffer takes a multifetch's elements. */
export function joinSegments(segments: Segment[]): Segment[] {
  return BUFFER_NAMES.flatMap((name) => {
    const parts = segments.filter((segment) => (segment.name === 'MB' ? 'IB' : segment.name) === name);
    const received = parts.map(contentOf).join('');
    return received === '' ? [] : [{ name, size: received.length, sent: '', received }];
  });
}
