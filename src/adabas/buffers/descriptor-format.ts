import type { Bytes } from '../bytes.js';
import type { Derived, Field, Layout } from '../layout.js';
import type { Caller } from './caller.js';
import { type Conversion, conversionOf, frame } from './conversion.js';
import { fault, placed } from './fault.js';
import { parseFormat } from './format-syntax.js';

/** The format buffer of L9, which names one descriptor. */
export interface DescriptorFormat {
  descriptor: Field | Derived;
  /** Where it was given with an index. */
  occurrence: number | undefined;
  conversion: Conversion;
}

/** Undefined for a format buffer that names nothing. */
export function compileDescriptorFormat(layout: Layout, text: Bytes, caller: Caller): DescriptorFormat | undefined {
  const [format, further] = parseFormat(text, caller);
  const [entry, extra] = format?.entries ?? [];
  if (entry === undefined) return undefined;
  if (
    further ||
    extra ||
    format?.criterion ||
    entry.kind !== 'field' ||
    entry.indicator ||
    entry.innerIndex ||
    entry.segment
  ) {
    throw fault(44, 5, 'L9 takes one descriptor and nothing else', { buffer: 'F', offset: (extra ?? entry).offset });
  }
  const { name, offset, index, override } = entry;
  const place = { buffer: 'F', offset, field: name } as const;
  const descriptor = layout.descriptors.find((one) => one.name === name);
  if (descriptor === undefined || (descriptor.kind === 'derived' && descriptor.definition.kind === 'phonetic')) {
    throw fault(41, 7, 'L9 needs a descriptor that is not phonetic', place);
  }
  if (index && (!descriptor.periodic || index.from < 1 || index.to !== index.from)) {
    throw fault(44, 5, 'L9 takes no index but one occurrence of a periodic group', place);
  }
  try {
    return { descriptor, occurrence: index?.from, conversion: conversionOf(descriptor, override, caller) };
  } catch (error) {
    throw placed(error, place);
  }
}

/** The record buffer for one stored value. */
export function readDescriptorValue(
  { descriptor, conversion }: DescriptorFormat,
  value: Bytes,
  size = Infinity,
): Bytes {
  const place = { buffer: 'R', offset: 0, field: descriptor.name } as const;
  let bytes: Bytes;
  try {
    bytes = frame(conversion, value);
  } catch (error) {
    throw placed(error, place);
  }
  if (bytes.length > size) throw fault(53, 0, `the buffer has only ${size} bytes`, place);
  return bytes;
}
