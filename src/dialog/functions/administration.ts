import * as screens from '../../../screens/administration.js';
import { formatFileId } from '../../adabas/file-id.js';
import { listLogs, openAdministration } from '../../etp/administration.js';
import * as checks from '../../etp/checks.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { messageLines } from '../../messages/message.js';
import type { Handler } from '../command.js';
import { converse } from '../function-screen.js';
import { formWith } from '../lists/choose.js';
import { Form } from '../model/form.js';
import { definitionXrefLines } from '../reports/definitions.js';
import { report } from '../reports/report.js';

export const checkDefinitions: Handler = (conversation) => {
  const { site } = conversation;
  const form = new Form(screens.checkDefinitions);
  form.changed = conversation.isBatch;
  return converse(conversation, {
    kind: 'show',
    panel: form,
    async perform() {
      const { xref, printer } = form.values();
      const findings = (await checks.checkDefinitions(site)).map(messageLines);
      await report(conversation, { title: form.map.title, printer }, [
        ...(findings.length > 0 ? findings : [['No potential performance problems were found.']]),
        ...(xref ? (await listLogs(site)).map(definitionXrefLines) : []),
      ]);
    },
  });
};

export const changeAdministration: Handler = (conversation, parameters) => {
  const form = formWith(screens.changeAdministration, parameters);
  const showCurrent = (): void => {
    form.set({ currentDbid: conversation.site.admin.dbid, currentFnr: conversation.site.admin.fnr });
  };
  showCurrent();
  return converse(conversation, {
    kind: 'run',
    panel: form,
    fieldOf: () => 'dbid',
    async perform() {
      const { dbid, fnr } = form.values();
      const admin = { dbid, fnr };
      const notices = await openAdministration({ ...conversation.site, admin });
      await conversation.changeAdministration(admin);
      showCurrent();
      conversation.say(...notices, functionMessages.administrationChanged({ file: formatFileId(admin) }));
    },
  });
};
