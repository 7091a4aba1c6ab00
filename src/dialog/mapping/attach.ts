import { attach } from '../../../screens/mapping.js';
import { formatFileId } from '../../adabas/file-id.js';
import { readReplicate } from '../../etp/administration.js';
import { targetOf } from '../../home/sql-targets.js';
import { attachSchema } from '../../mapping/attach.js';
import { mappingMessages } from '../../messages/mapping.js';
import { mappingScreenMessages } from '../../messages/mapping-screens.js';
import { EtpError } from '../../messages/message.js';
import { Form, InputError, type Texts } from '../model/form.js';
import { tell } from '../windows/confirmation.js';
import { blaming, fillIn } from './fill-in.js';
import type { Tool } from './tool.js';

export function attachForm(tool: Tool, texts: Texts<typeof attach.fields> = {}): Promise<void> {
  const { conversation } = tool;
  const form = new Form(attach, texts);
  return fillIn(conversation, form, async () => {
    const { site } = conversation;
    const { dbid, fnr, schema: name, replace } = form.values();
    const file = { dbid, fnr };
    // The schema is part of the replicate's definition.
    const exists = (await readReplicate(site, file)) !== undefined;
    conversation.requireAllowed(exists ? 'MODIFY REPLICATE' : 'ADD REPLICATE');
    const schema = name === '' ? undefined : await blaming('schema', () => tool.schema(name.trim()));
    if (schema !== undefined) await blaming('dbid', () => targetOf(site, dbid));
    const signal = conversation.busy('The schema is being attached.');
    const messages = await attachSchema(site, file, schema, { replace: replace && exists, signal }).catch((error) => {
      if (!(error instanceof EtpError && error.code === mappingMessages.needsNewCopy.code)) throw error;
      throw new InputError(mappingScreenMessages.confirmNewCopy({ file: formatFileId(file) }), 'replace');
    });
    await tool.log(messages);
    await tell(conversation, messages);
  });
}
