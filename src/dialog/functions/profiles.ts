import * as screens from '../../../screens/administration.js';
import { readSystemProfile, readUserProfile, writeSystemProfile, writeUserProfile } from '../../etp/profiles.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import { converse } from '../function-screen.js';
import { Form } from '../model/form.js';
import { tell } from '../windows/confirmation.js';

export const modifySystemProfile: Handler = async (conversation) => {
  const { site } = conversation;
  const form = new Form(screens.modifySystemProfile, await readSystemProfile(site));
  return converse(conversation, {
    kind: 'edit',
    panel: form,
    check: async () => form.values(),
    async perform() {
      const warnings = await writeSystemProfile(site, form.values());
      form.changed = false;
      await tell(conversation, [...warnings, functionMessages.modified({ thing: 'System profile' })]);
    },
  });
};

export const modifyUserProfile: Handler = (conversation) => {
  const { site } = conversation;
  const { confirmExit, confirmDelete, confirmSave } = conversation.profile;
  const form = new Form(screens.modifyUserProfile, { user: site.user, confirmExit, confirmDelete, confirmSave });
  return converse(conversation, {
    kind: 'edit',
    panel: form,
    check: async () => form.values(),
    async perform() {
      const { user, ...windows } = form.values();
      await writeUserProfile(site, user, { ...(await readUserProfile(site)), ...windows });
      await conversation.readProfile();
      conversation.say(functionMessages.modified({ thing: `Profile of user ${user}` }));
    },
  });
};
