import * as screens from '../../../screens/replicates.js';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import * as states from '../../etp/replicate-state.js';
import * as core from '../../etp/replicates.js';
import type { Site } from '../../etp/site.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import { chooseMany, criteriaIn, formWith } from '../lists/choose.js';
import { replicates } from '../lists/definitions.js';
import { errorLines, replicateLines } from '../reports/definitions.js';
import { report } from '../reports/report.js';
import { tell } from '../windows/confirmation.js';
import { eachOf } from '../windows/selection.js';
import { changeEach, converseOnFiles } from './choosing.js';

export const displayReplicate: Handler = (conversation, parameters) => {
  const form = formWith(screens.displayReplicate, parameters);
  return converseOnFiles(conversation, parameters, {
    kind: 'show',
    panel: form,
    async perform(choosing) {
      const { printer } = form.values();
      const selection = await chooseMany(
        conversation,
        replicates(conversation.site),
        criteriaIn(form, 'dbid', 'fnr'),
        choosing,
      );
      await report(conversation, { title: form.map.title, printer }, eachOf(selection, replicateLines));
    },
  });
};

export const displayError: Handler = (conversation, parameters) => {
  const form = formWith(screens.displayError, parameters);
  return converseOnFiles(conversation, parameters, {
    kind: 'show',
    panel: form,
    async perform(choosing) {
      const { printer, ...buffers } = form.values();
      const criteria = criteriaIn(form, 'dbid', 'fnr');
      const selection = await chooseMany(conversation, replicates(conversation.site), criteria, choosing, 'one');
      const paragraphs = eachOf(selection, (item) => errorLines(item, buffers));
      await report(conversation, { title: form.map.title, printer }, paragraphs);
    },
  });
};

export const deleteReplicate: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.deleteReplicate, parameters);
  return converseOnFiles(conversation, parameters, {
    kind: 'run',
    panel: form,
    async perform(choosing) {
      const selection = await chooseMany(conversation, replicates(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      const words = { verb: 'Delete', noun: 'replicate file definition' };
      await changeEach(conversation, selection, words, async ({ file }) => {
        const warnings = await core.deleteReplicate(site, file);
        await tell(conversation, [
          ...warnings,
          functionMessages.deleted({ kind: 'Replicate', file: formatFileId(file) }),
        ]);
      });
    },
  });
};

function resetting(
  map: typeof screens.resetError,
  state: string,
  reset: (site: Site, file: FileId) => Promise<boolean>,
): Handler {
  return (conversation, parameters) => {
    const { site } = conversation;
    const form = formWith(map, parameters);
    return converseOnFiles(conversation, parameters, {
      kind: 'run',
      panel: form,
      async perform(choosing) {
        const selection = await chooseMany(conversation, replicates(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
        let count = 0;
        const words = { verb: `Reset the ${state} state of`, noun: 'replicate' };
        await changeEach(conversation, selection, words, async ({ file }) => {
          if (!(await reset(site, file))) return;
          count++;
          conversation.say(functionMessages.reset({ state, file: formatFileId(file) }));
        });
        if (count === 0) conversation.say(functionMessages.nothingToReset({ state }));
      },
    });
  };
}

export const resetError = resetting(screens.resetError, 'error', states.resetError);
export const resetInUse = resetting(screens.resetInUse, 'in-use', states.resetInUse);
