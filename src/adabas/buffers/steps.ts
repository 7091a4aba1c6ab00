import type { Bytes } from '../bytes.js';
import type { Derived, Field, PeriodicGroup } from '../layout.js';
import type { Conversion } from './conversion.js';
import type { Segment, Span } from './format-syntax.js';

/** A field's value or values, or the length or daylight saving offset of each. */
export interface ValueStep {
  kind: 'value' | 'length' | 'daylight';
  offset: number;
  element: Field | Derived;
  /** Of an MU field. */
  values: Span | undefined;
  conversion: Conversion;
  segment: Segment | undefined;
  /** The format also has the field's S indicator. */
  hasNull: boolean;
  /** The format also has the field's D indicator. */
  hasDaylight: boolean;
  /** The format also reads this text at a greater length, so cutting it here loses nothing. */
  isExcerpt: boolean;
  /** An edit mask or a derived field. */
  readOnly: boolean;
}

export interface CountStep {
  kind: 'count';
  offset: number;
  element: Field | Derived | PeriodicGroup;
  conversion: Conversion;
}

export interface NullStep {
  kind: 'null';
  offset: number;
  element: Field;
  /** The shortest room that the format gives to the field's text: the indicator tells when that cuts it. */
  room: Conversion | undefined;
}

/** What a compiled format does, in order. `offset` is the place in the format buffer. */
export type Step =
  | ValueStep
  | CountStep
  | NullStep
  | { kind: 'occurrences'; offset: number; element: PeriodicGroup; span: Span; steps: Step[] }
  | { kind: 'text'; offset: number; element: undefined; bytes: Bytes }
  | { kind: 'compressed'; offset: number; element: undefined };
