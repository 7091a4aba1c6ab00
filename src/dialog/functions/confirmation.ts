import * as screens from '../../../screens/transactions.js';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { formatStampTime, type Stamp } from '../../adabas/stamp.js';
import * as core from '../../etp/confirmation.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Handler } from '../command.js';
import { chooseOne, criteriaIn, formWith } from '../lists/choose.js';
import { replicates } from '../lists/definitions.js';
import { StampPair } from '../model/stamp-pair.js';
import { confirmRisk, tell } from '../windows/confirmation.js';
import { converseModifying } from './choosing.js';

export const modifyConfirmation: Handler = (conversation, parameters) => {
  const { site } = conversation;
  const form = formWith(screens.modifyConfirmation, parameters);
  async function load(file: FileId): Promise<StampPair<Stamp>> {
    const { stamp } = await core.readConfirmation(site, file);
    form.set({ stamp, time: formatStampTime(stamp) });
    return new StampPair<Stamp>(form, stamp);
  }
  return converseModifying<{ file: FileId; pair: StampPair<Stamp> }>(conversation, parameters, {
    panel: form,
    staysOnFile: true,
    fieldOf: (subject) => (subject === 'stamp' ? 'stamp' : undefined),
    protect: (step) => form.protect(step === 'choosing' ? ['stamp', 'time'] : ['dbid', 'fnr']),
    async choose(choosing) {
      const { file } = await chooseOne(conversation, replicates(site), criteriaIn(form, 'dbid', 'fnr'), choosing);
      return { file, pair: await load(file) };
    },
    check: async ({ pair }) => pair.read(),
    async save(chosen) {
      const file = formatFileId(chosen.file);
      const stamp = chosen.pair.read();
      await confirmRisk(conversation, functionMessages.confirmationRisk({ file }));
      const warnings = await core.modifyConfirmation(site, chosen.file, stamp);
      chosen.pair = await load(chosen.file);
      form.changed = false;
      await tell(conversation, [...warnings, functionMessages.modified({ thing: `Time stamp of replicate ${file}` })]);
    },
  });
};
