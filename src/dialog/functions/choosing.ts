import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import type { Parameters, Successor } from '../command.js';
import type { Conversation } from '../conversation.js';
import { type Choosing, converse, type FunctionScreen } from '../function-screen.js';
import { hasWildcard } from '../lists/choose.js';
import { confirm } from '../windows/confirmation.js';
import { eachOf, type Selection } from '../windows/selection.js';

/** Runs a function whose direct command may carry wildcards. */
export function converseOnFiles(
  conversation: Conversation,
  parameters: Parameters,
  screen: Omit<FunctionScreen, 'start'>,
): Promise<Successor> {
  async function start(): Promise<void> {
    if (!hasWildcard(parameters)) return;
    await screen.perform('window');
    screen.panel.changed = false;
  }
  return converse(conversation, { ...screen, start });
}

interface Modification<Item> extends Pick<FunctionScreen, 'panel' | 'page' | 'fieldOf'> {
  /** Protects all but the file's fields, or else those alone. */
  protect(step: 'choosing' | 'editing'): void;
  choose(choosing: Choosing): Promise<Item>;
  check(item: Item, choosing: Choosing): Promise<unknown>;
  save(item: Item, choosing: Choosing): Promise<void>;
  /** Enter saves, and the file stays chosen afterwards. */
  staysOnFile?: boolean;
}

/** Runs a Modify screen, which takes its file first and its other fields afterwards. */
export function converseModifying<Item>(
  conversation: Conversation,
  parameters: Parameters,
  { protect, choose, check, save, staysOnFile, ...rest }: Modification<Item>,
): Promise<Successor> {
  let item: Item | undefined;
  async function take(choosing: Choosing): Promise<void> {
    item = await choose(choosing);
    rest.panel.changed = false;
    protect('editing');
  }
  protect('choosing');
  return converse(conversation, {
    ...rest,
    kind: 'edit',
    start: async () => (parameters.fnr !== '' || hasWildcard(parameters) ? take('window') : undefined),
    firstStep: { isDue: () => item === undefined, take },
    enterChecks: !staysOnFile,
    check: async (choosing) => item !== undefined && check(item, choosing),
    async perform(choosing) {
      if (item === undefined) return;
      await save(item, choosing);
      if (staysOnFile) return;
      item = undefined;
      protect('choosing');
    },
  });
}

/** Asks once, and then deletes or resets each selected file until the user stops it. */
export async function changeEach<Item extends { file: FileId }>(
  conversation: Conversation,
  selection: Selection<Item>,
  { verb, noun }: { verb: string; noun: string },
  change: (item: Item) => Promise<void>,
): Promise<void> {
  const { chosen } = selection;
  if (chosen?.length === 0) return;
  const [only] = chosen?.length === 1 ? chosen : [];
  const what = only ? `${noun} ${formatFileId(only.file)}` : `${chosen?.length ?? 'all listed'} ${noun}s`;
  await confirm(conversation, 'confirmDelete', `${verb} ${what}`);
  const signal = conversation.busy('The files are being processed.');
  for await (const item of eachOf(selection, (one) => one)) {
    if (signal.aborted) return conversation.say(functionMessages.interrupted());
    await change(item);
  }
}
