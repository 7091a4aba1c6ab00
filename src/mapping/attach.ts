import { type FileId, formatFileId } from '../adabas/file-id.js';
import { readReplicate } from '../etp/administration.js';
import { amend, fileKey, KIND, put } from '../etp/documents.js';
import { attachedMapping } from '../etp/replicate-rules.js';
import { modifyReplicate } from '../etp/replicates.js';
import type { Site } from '../etp/site.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError, type Message } from '../messages/message.js';
import { EMPTY_MAPPING, type Schema } from './model.js';
import { readMapping } from './read.js';
import { writeMapping } from './write.js';

/** Without comments and the target, so that the text changes only when the tables or their contents might. */
export function attachableText(schema: Schema): string {
  const fields = schema.fields.map((field) => {
    return { ...field, notes: [], parts: field.parts?.map((part) => ({ ...part, notes: [] })) };
  });
  return writeMapping({ ...EMPTY_MAPPING, schemas: [{ ...schema, notes: [], target: undefined, fields }] });
}

export async function attachedSchema(site: Site, file: FileId): Promise<Schema | undefined> {
  const text = await attachedMapping(site, file);
  return text === undefined
    ? undefined
    : readMapping({ name: `The mapping of ${formatFileId(file)}`, text }).schemas[0];
}

/**
 * Stores a copy of the schema for a replicate that exists or is still to be added, or with none detaches it.
 * A replicate that exists is copied anew, which takes `replace`. Gives notices and warnings.
 */
export async function attachSchema(
  site: Site,
  file: FileId,
  schema: Schema | undefined,
  { replace = false, signal }: { replace?: boolean | undefined; signal?: AbortSignal } = {},
): Promise<Message[]> {
  const name = formatFileId(file);
  const text = schema && attachableText(schema);
  const done = schema
    ? mappingMessages.attached({ file: name, schema: schema.name })
    : mappingMessages.detached({ file: name });
  const replicate = await readReplicate(site, file);
  if (replicate !== undefined && replicate.mapping !== text) {
    if (!replace) throw new EtpError(mappingMessages.needsNewCopy({ file: name }));
    return [...(await modifyReplicate(site, replicate, { mapping: text ?? null, signal })), done];
  }
  const action = schema ? `MAP ATTACH ${name} ${schema.name}` : `MAP DETACH ${name}`;
  await amend(site, action, async () => {
    // One that was added meanwhile would take the mapping up unasked at its next change.
    const now = await readReplicate(site, file);
    if (now !== undefined && now.mapping !== text) throw new EtpError(mappingMessages.needsNewCopy({ file: name }));
    return [put(KIND.mapping + fileKey(file), text)];
  });
  return [done];
}
