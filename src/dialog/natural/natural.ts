import { naturalCommand } from '../../../screens/natural.js';
import { inputMessages } from '../../messages/dialog.js';
import { Diversion, type Handler } from '../command.js';
import { converse } from '../function-screen.js';
import { Form, InputError } from '../model/form.js';
import { runNaturalLine } from './system-commands.js';

export const natural: Handler = (conversation, { text }) => {
  const form = new Form(naturalCommand, { line: text });
  async function perform(): Promise<void> {
    const line = form.text('line').trim();
    if (line === '')
      throw new InputError(inputMessages.missing({ label: 'Command', expects: 'LIST for a list' }), 'line');
    // Whatever comes of it, leaving the screen must not run it a second time.
    form.changed = false;
    const successor = await runNaturalLine(conversation, line);
    form.set({ line: '' });
    if (successor) throw new Diversion(successor);
  }
  return converse(conversation, { kind: 'run', panel: form, perform, start: text === '' ? undefined : perform });
};
