import { mappingOptions } from '../../../screens/mapping.js';
import { changeSettings } from '../../mapping/edit.js';
import type { LogLevel, Settings } from '../../mapping/model.js';
import { Form } from '../model/form.js';
import { blaming, fillIn } from './fill-in.js';
import type { Tool } from './tool.js';

export async function optionsForm(tool: Tool): Promise<void> {
  const { settings: before } = await tool.mapping();
  const form = new Form(mappingOptions, { ...before, extensions: before.extensions.join(';') });
  await fillIn(tool.conversation, form, () => {
    const typed: Settings = {
      ddmFolder: form.text('ddmFolder').trim(),
      extensions: [form.text('extensions')],
      occurrences: form.value('occurrences'),
      logLevel: form.text('logLevel') as LogLevel,
    };
    return tool.change('Set the options', async (mapping) => {
      let changed = mapping;
      for (const [name, value] of Object.entries(typed)) {
        changed = await blaming(name, () => changeSettings(changed, { [name]: value }));
      }
      if (typed.ddmFolder !== mapping.settings.ddmFolder) await blaming('ddmFolder', () => tool.ddms(changed.settings));
      return changed;
    });
  });
}
