import { inPair } from '../adabas/buffers/fault.js';
import type { CompiledFormat } from '../adabas/buffers/format.js';
import type { Bytes } from '../adabas/bytes.js';
import { ResponseError } from '../adabas/call.js';
import { layoutOf } from '../adabas/layout.js';
import type { DataFile } from './catalog.js';
import type { FormatIds } from './format-pool.js';
import type { Request } from './request.js';

const GLOBAL_ID = /^[0-9A-Z\xc0-\xff]/;
const SEPARATE_ID = /^[a-z\x80-\xbf]/;

export function isGlobalFormatId(additions5: Bytes): boolean {
  return GLOBAL_ID.test(additions5);
}

/** Where the call's format is kept, and under which name: Additions 5, or else the command ID. */
export function formatIdOf({ nucleus, session, call, commandId }: Request): { ids: FormatIds; id: Bytes } | undefined {
  const { additions5 } = call;
  const ids = session.commandIds.formats;
  if (additions5 !== undefined) {
    if (isGlobalFormatId(additions5)) return { ids: nucleus.formats.globalIds, id: additions5.padEnd(8) };
    if (SEPARATE_ID.test(additions5)) return { ids, id: additions5.padEnd(8).slice(4) };
  }
  return commandId === undefined ? undefined : { ids, id: commandId };
}

/**
 * Gives `compile` the call's format buffers or, if it has none, those of its format ID. A buffer that is given
 * always counts: Adabas, too, may read it again at any call.
 */
export function withFormatTexts<Result>(request: Request, file: DataFile, compile: (texts: Bytes[]) => Result): Result {
  const texts = (request.call.buffers ?? []).map((pair) => pair.format ?? '');
  const named = formatIdOf(request);
  if (named === undefined) return compile(texts);
  const known = named.ids.get(named.id);
  const ofValues = request.call.command === 'L9';
  const given = texts.some((text) => text !== '');
  const same = known?.texts.length === texts.length && known.texts.every((text, index) => text === texts[index]);
  if (known !== undefined && (!given || same)) {
    if (known.ofValues !== ofValues) throw new ResponseError(21, { subcode: ofValues ? 4 : 5 });
    if (known.fnr === file.fnr) return compile(known.texts);
    if (!given) throw new ResponseError(21, { subcode: 7 });
  }
  const result = compile(texts);
  if (given) named.ids.set(named.id, { fnr: file.fnr, texts, ofValues });
  return result;
}

/** One format for each of the call's buffer pairs. */
export function formatsOf(request: Request, file: DataFile): { texts: Bytes[]; formats: CompiledFormat[] } {
  const { nucleus, caller } = request;
  const layout = layoutOf(file.fdt);
  return withFormatTexts(request, file, (texts) => ({
    texts,
    formats: texts.map((text, index) => inPair(index, () => nucleus.formats.compile(layout, text, caller))),
  }));
}
