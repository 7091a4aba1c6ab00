import type { Caller } from '../adabas/buffers/caller.js';
import { type CompiledFormat, compileFormat } from '../adabas/buffers/format.js';
import type { Step } from '../adabas/buffers/steps.js';
import type { Bytes } from '../adabas/bytes.js';
import type { Layout } from '../adabas/layout.js';
import { LIMITS, MEBIBYTE } from './limits.js';
import { Recent } from './recent.js';

/** Counts for each entry beside its text, so that many short ones are bounded too. */
const ENTRY_BYTES = 256;
const STEP_BYTES = 512;
const POOL_BYTES = 16 * MEBIBYTE;
const VARIANTS_PER_TEXT = 16;

/** The format buffers that a command ID or format ID stands for. */
interface NamedFormat {
  fnr: number;
  texts: Bytes[];
  /** It came from L9, and serves no other command. */
  ofValues: boolean;
}

export type FormatIds = Recent<Bytes, NamedFormat>;

export function newFormatIds(): FormatIds {
  return new Recent(LIMITS.formatIdBytes, ({ texts }) =>
    texts.reduce((sum, text) => sum + text.length + ENTRY_BYTES, 0),
  );
}

/** A short text can name a large group many times, so the steps count. */
function weightOf(steps: Step[]): number {
  return steps.reduce(
    (sum, step) => sum + (step.kind === 'occurrences' ? weightOf(step.steps) : STEP_BYTES),
    ENTRY_BYTES,
  );
}

function sameCaller(a: Caller, b: Caller): boolean {
  return (
    a.byteOrder === b.byteOrder &&
    a.charset === b.charset &&
    a.timeZone === b.timeZone &&
    a.codePage === b.codePage &&
    a.wideCharset === b.wideCharset
  );
}

/** Compiles each format buffer once for all users, whether or not they give it an ID. */
export class FormatPool {
  readonly globalIds = newFormatIds();
  private readonly byText = new Recent<Bytes, { formats: CompiledFormat[]; weight: number }>(
    POOL_BYTES,
    ({ weight }) => weight,
  );

  compile(layout: Layout, text: Bytes, caller: Caller): CompiledFormat {
    const formats = this.byText.get(text)?.formats ?? [];
    for (const format of formats) if (format.layout === layout && sameCaller(format.caller, caller)) return format;
    const format = compileFormat(layout, text, caller);
    const kept = [format, ...formats.slice(0, VARIANTS_PER_TEXT - 1)];
    const weight = kept.reduce(
      (sum, { choices }) => sum + weightOf(choices.flatMap((choice) => choice.steps)),
      text.length,
    );
    if (weight <= POOL_BYTES) this.byText.set(text, { formats: kept, weight });
    return format;
  }
}
