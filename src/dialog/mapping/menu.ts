import { mappingMenu } from '../../../screens/mapping.js';
import { ask, closes } from '../ask.js';
import { type DirectCommand, NO_PARAMETERS, type Successor } from '../command.js';
import type { Conversation } from '../conversation.js';
import { Form } from '../model/form.js';
import { attachForm } from './attach.js';
import { browseDdms } from './ddms.js';
import { blaming } from './fill-in.js';
import { optionsForm } from './options.js';
import { browseSchemas } from './schemas.js';
import { browseTargets } from './targets.js';
import { fileInHome, type MappingFile, Tool } from './tool.js';

const FUNCTIONS = { D: browseDdms, T: browseTargets, S: browseSchemas, A: attachForm, O: optionsForm };

/** The system command SYSMAP. */
export function sysmap(conversation: Conversation, words: string[]): Promise<void> {
  conversation.requireAllowed('NATURAL');
  return showMenu(conversation, fileInHome(conversation, words.join(' ') || 'etp'));
}

/** Starts a dialog in the tool, on a file that its user has named on the command line. Leaving the tool ends it. */
export function editingOf({ path, encoding }: Pick<MappingFile, 'path' | 'encoding'>): Successor {
  const command: DirectCommand = {
    words: 'Natural',
    purpose: 'Edit a mapping',
    async run(conversation) {
      await showMenu(conversation, { path, name: path, encoding, confined: false });
      return { to: 'end' };
    },
  };
  return { to: 'command', call: { command, parameters: NO_PARAMETERS } };
}

async function showMenu(conversation: Conversation, first: MappingFile): Promise<void> {
  const form = new Form(mappingMenu, { mapping: first.name });
  if (!first.confined) form.protect(['mapping']);
  const claims = (text: string): boolean => Object.hasOwn(FUNCTIONS, text.toUpperCase());
  const { screen } = conversation;
  try {
    for (;;) {
      const reply = await ask(conversation, form, { claims });
      if (closes(reply)) return;
      try {
        if (reply.action === 'TEXT') form.set({ code: reply.text.toUpperCase() });
        const code = form.value('code');
        if (code === '.') return;
        const file = first.confined
          ? await blaming('mapping', () => fileInHome(conversation, form.text('mapping')))
          : first;
        form.set({ code: '', mapping: file.name });
        if (code !== null) await FUNCTIONS[code](new Tool(conversation, file));
      } catch (error) {
        conversation.complain(error);
      }
    }
  } finally {
    conversation.screen = screen;
  }
}
