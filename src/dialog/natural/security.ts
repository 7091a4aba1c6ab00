import { allowedCommands } from '../../../screens/natural.js';
import { readUserProfile, writeUserProfile } from '../../etp/profiles.js';
import { commandLineMessages } from '../../messages/dialog.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { EtpError } from '../../messages/message.js';
import { nameOf, type Successor } from '../command.js';
import type { Conversation } from '../conversation.js';
import { converse } from '../function-screen.js';
import { Form } from '../model/form.js';

/** SYSSEC: one user's allowed direct commands. */
export async function maintainSecurity(conversation: Conversation, user: string): Promise<Successor> {
  const { site, profile } = conversation;
  if (profile.allowedCommands !== undefined || user === site.user)
    throw new EtpError(commandLineMessages.ownSecurity());
  const names = conversation.commands.map(nameOf);
  const { allowedCommands: before = names } = await readUserProfile(site, user);
  const form = new Form(allowedCommands(names), { user });
  for (const name of names) form.set({ [name]: before.includes(name) });
  return converse(conversation, {
    kind: 'edit',
    panel: form,
    check: async () => form.values(),
    async perform() {
      const allowed = names.filter((name) => form.value(name));
      const stored = await readUserProfile(site, user);
      await writeUserProfile(site, user, {
        ...stored,
        allowedCommands: allowed.length < names.length ? allowed : undefined,
      });
      conversation.say(functionMessages.modified({ thing: `Allowed commands of user ${user}` }));
    },
  });
}
