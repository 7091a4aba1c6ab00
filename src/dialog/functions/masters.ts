import * as screens from '../../../screens/masters.js';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { replicatesOf } from '../../etp/administration.js';
import type { Subject } from '../../etp/definition-error.js';
import type { MasterDefinition } from '../../etp/definitions.js';
import * as core from '../../etp/masters.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import { converse } from '../function-screen.js';
import { chooseMany, chooseOne, criteriaIn, formWith } from '../lists/choose.js';
import { masters } from '../lists/definitions.js';
import type { Values } from '../model/form.js';
import { masterLines } from '../reports/definitions.js';
import { report } from '../reports/report.js';
import { tell } from '../windows/confirmation.js';
import { eachOf } from '../windows/selection.js';
import { changeEach, converseModifying, converseOnFiles } from './choosing.js';

type Typed = Omit<Values<typeof screens.addMaster.fields>, 'dbid' | 'fnr'>;

const FIELDS: Record<string, string> = { file: 'dbid', log: 'logFnr', keyField: 'keyField', keyFormat: 'keyFormat' };

function definitionOf(file: FileId, typed: Typed): [MasterDefinition, core.MasterChecks] {
  const { logFnr, keyField: field, keyFormat: format, userExit, startProgram } = typed;
  const key = field === '' && format === '' ? undefined : { field, format };
  return [
    { file, logFnr, key, userExit, startProgram },
    { master: typed.verifyMaster, log: typed.verifyLog },
  ];
}

export const addMaster: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.addMaster, parameters);
  const read = () => {
    const { dbid, fnr, ...typed } = form.values();
    return definitionOf({ dbid, fnr }, typed);
  };
  return converse(conversation, {
    kind: 'edit',
    panel: form,
    enterChecks: true,
    fieldOf: (subject) => FIELDS[String(subject)],
    check: () => core.checkMaster(site, 'add', ...read()),
    async perform() {
      const [definition, checks] = read();
      const notices = await core.addMaster(site, definition, checks);
      form.changed = false;
      await tell(conversation, [
        ...notices,
        functionMessages.added({ kind: 'Master', file: formatFileId(definition.file) }),
      ]);
    },
  });
};

export const modifyMaster: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.modifyMaster, parameters);
  return converseModifying<MasterDefinition>(conversation, parameters, {
    panel: form,
    fieldOf: (subject: Subject) => (subject === 'file' ? undefined : FIELDS[String(subject)]),
    protect: (step) => (step === 'choosing' ? form.protectAllBut(['dbid', 'fnr']) : form.protect(['dbid', 'fnr'])),
    async choose(choosing) {
      const master = await chooseOne(conversation, masters(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      const { logFnr, key, userExit, startProgram } = master;
      form.set({ logFnr, keyField: key?.field ?? '', keyFormat: key?.format ?? '', userExit, startProgram });
      return master;
    },
    check: ({ file }) => core.checkMaster(site, 'modify', ...definitionOf(file, form.values())),
    async save({ file }) {
      const notices = await core.modifyMaster(site, ...definitionOf(file, form.values()));
      form.changed = false;
      await tell(conversation, [
        ...notices,
        functionMessages.modified({ thing: `Master file definition ${formatFileId(file)}` }),
      ]);
    },
  });
};

export const displayMaster: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.displayMaster, parameters);
  return converseOnFiles(conversation, parameters, {
    kind: 'show',
    panel: form,
    async perform(choosing) {
      const { printer } = form.values();
      const selection = await chooseMany(conversation, masters(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      const paragraphs = eachOf(selection, async (master) =>
        masterLines(master, await replicatesOf(site, master.file)),
      );
      await report(conversation, { title: form.map.title, printer }, paragraphs);
    },
  });
};

export const deleteMaster: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.deleteMaster, parameters);
  return converseOnFiles(conversation, parameters, {
    kind: 'run',
    panel: form,
    async perform(choosing) {
      const selection = await chooseMany(conversation, masters(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      await changeEach(
        conversation,
        selection,
        { verb: 'Delete', noun: 'master file definition' },
        async ({ file }) => {
          await core.deleteMaster(site, file);
          conversation.say(functionMessages.deleted({ kind: 'Master', file: formatFileId(file) }));
        },
      );
    },
  });
};
