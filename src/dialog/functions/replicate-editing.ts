import * as screens from '../../../screens/replicates.js';
import { type FileId, formatFileId } from '../../adabas/file-id.js';
import type { Subject } from '../../etp/definition-error.js';
import type { KeyRange, MasterDefinition, ReplicateDefinition } from '../../etp/definitions.js';
import { checkReplicate } from '../../etp/replicate-rules.js';
import * as core from '../../etp/replicates.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { Handler } from '../command.js';
import type { Conversation } from '../conversation.js';
import { type Choosing, converse } from '../function-screen.js';
import { chooseOne, criteriaIn, formWith } from '../lists/choose.js';
import { masters, type ReplicateItem, replicates } from '../lists/definitions.js';
import type { Form } from '../model/form.js';
import { type Paging, pagingKeys } from '../model/functions.js';
import type { Panel, View } from '../model/view.js';
import { tell } from '../windows/confirmation.js';
import { canPage } from '../windows/text.js';
import { converseModifying } from './choosing.js';
import { KeyRangePage } from './key-range-page.js';

type FirstPage = Form<Omit<typeof screens.addReplicate.fields, 'dbid' | 'fnr'>>;

const FIELDS: Record<string, string> = {
  master: 'masterDbid',
  confirmation: 'confirmationFnr',
  criterion: 'criterion',
};
const NO_PASSWORD = '-';
const COPYING = 'The records are being copied.';

/** The two pages of a replicate's definition. The second one exists once a master with a key has been named. */
class ReplicatePages implements Panel {
  changed: boolean;
  readonly #conversation: Conversation;
  readonly #first: FirstPage;
  #second: KeyRangePage | undefined;
  #onSecond = false;

  constructor(conversation: Conversation, first: FirstPage) {
    this.#conversation = conversation;
    this.#first = first;
    this.changed = first.changed;
  }

  get #current(): Pick<Form, 'help' | 'view' | 'explain' | 'accept' | 'changed'> {
    return (this.#onSecond && this.#second?.form) || this.#first;
  }

  get #more(): NonNullable<View['more']> {
    return { backward: this.#onSecond, forward: this.#second !== undefined && !this.#onSecond };
  }

  get help(): string[] {
    return this.#current.help;
  }

  explain(field: string): string[] {
    return this.#current.explain(field);
  }

  accept(changes: Record<string, string>): void {
    this.#current.changed = false;
    this.#current.accept(changes);
    this.changed ||= this.#current.changed;
  }

  view(): View {
    const view = this.#current.view();
    return this.#second ? { ...view, more: this.#more, keys: [...view.keys, ...pagingKeys] } : view;
  }

  /** Starts over on the first page, with these ranges behind it. */
  load(master: MasterDefinition | undefined, ranges: KeyRange[]): void {
    this.#second = master?.key && new KeyRangePage(this.#conversation, this.#first.map.title, master.key, ranges);
    this.#onSecond = false;
  }

  async page(direction: Paging): Promise<void> {
    const isForward = direction === 'FORWARD' || direction === 'BOTTOM';
    if (isForward || this.#onSecond) {
      const master = await this.#settle('window');
      if (!master.key) throw new EtpError(functionMessages.noKeyPage({ file: formatFileId(master.file) }));
    }
    if (canPage(this.#conversation, direction, this.#more)) this.#onSecond = isForward;
  }

  /** Also turns to the page that the field is on. */
  fieldOf(subject: Subject): string | undefined {
    this.#onSecond = typeof subject === 'object' && this.#second !== undefined;
    return typeof subject === 'object' ? subject.end + subject.range : FIELDS[subject];
  }

  async check(purpose: 'add' | 'modify', file: FileId, choosing: Choosing): Promise<void> {
    const { definition, checks } = await this.#read(file, choosing);
    await checkReplicate(this.#conversation.site, purpose, definition, checks);
  }

  async save(purpose: 'add' | 'modify', old: Pick<ReplicateDefinition, 'file' | 'passwordHash'>, choosing: Choosing) {
    const conversation = this.#conversation;
    const { definition, checks, password } = await this.#read(old.file, choosing);
    const removes = password === NO_PASSWORD;
    const store = purpose === 'add' ? core.addReplicate : core.modifyReplicate;
    const notices = await store(
      conversation.site,
      { ...definition, passwordHash: removes ? undefined : old.passwordHash },
      {
        checks,
        password: removes ? '' : password,
        signal: conversation.busy(COPYING),
        onProgress: (records) => conversation.progress(`${records} records have been copied.`),
      },
    );
    // What does not show must not slip into the next definition.
    this.#first.set({ password: '' });
    this.load(undefined, []);
    this.changed = false;
    await tell(conversation, [...notices, savedMessage(purpose, formatFileId(old.file))]);
  }

  async #read(file: FileId, choosing: Choosing) {
    const master = await this.#settle(choosing);
    const { confirmationFnr, criterion, password, verifyReplicate, verifyConfirmation } = this.#first.values();
    const ranges = this.#second?.ranges ?? [];
    return {
      definition: { file, master: master.file, confirmationFnr, criterion, ranges },
      checks: { replicate: verifyReplicate, confirmation: verifyConfirmation, password },
      password,
    };
  }

  /** Finds the master, and fits the second page to its key. */
  async #settle(choosing: Choosing): Promise<MasterDefinition> {
    const conversation = this.#conversation;
    this.#first.values();
    const criteria = criteriaIn(this.#first, 'masterDbid', 'masterFnr');
    const master = await chooseOne(conversation, masters(conversation.site), criteria, choosing);
    if (master.key?.format !== this.#second?.key.format) {
      const ranges = this.#second?.ranges.filter(({ start, end }) => start + end !== '') ?? [];
      if (!master.key && ranges.length > 0) {
        conversation.say(functionMessages.rangesDropped({ file: formatFileId(master.file) }));
      }
      this.load(master, ranges);
    }
    await this.#second?.settle();
    return master;
  }
}

function savedMessage(purpose: 'add' | 'modify', file: string): Message {
  if (purpose === 'add') return functionMessages.added({ kind: 'Replicate', file });
  return functionMessages.modified({ thing: `Replicate file definition ${file}` });
}

export const addReplicate: Handler = (conversation, parameters) => {
  const form = formWith(screens.addReplicate, parameters);
  const pages = new ReplicatePages(conversation, form);
  const file = (): FileId => ({ dbid: form.value('dbid'), fnr: form.value('fnr') });
  return converse(conversation, {
    kind: 'edit',
    panel: pages,
    enterChecks: true,
    page: (direction) => pages.page(direction),
    fieldOf: (subject) => pages.fieldOf(subject) ?? 'dbid',
    check: (choosing) => pages.check('add', file(), choosing),
    perform: (choosing) => pages.save('add', { file: file() }, choosing),
  });
};

export const modifyReplicate: Handler = (conversation, parameters) => {
  const form = formWith(screens.modifyReplicate, parameters);
  const pages = new ReplicatePages(conversation, form);
  return converseModifying<ReplicateItem>(conversation, parameters, {
    panel: pages,
    page: (direction) => pages.page(direction),
    fieldOf: (subject) => pages.fieldOf(subject),
    protect: (step) => (step === 'choosing' ? form.protectAllBut(['dbid', 'fnr']) : form.protect(['dbid', 'fnr'])),
    async choose(choosing) {
      const item = await chooseOne(
        conversation,
        replicates(conversation.site),
        criteriaIn(form, 'dbid', 'fnr'),
        choosing,
      );
      const { master, confirmationFnr, criterion, ranges } = item.definition;
      form.set({ masterDbid: master.dbid, masterFnr: master.fnr, confirmationFnr, criterion });
      pages.load(item.master, ranges);
      return item;
    },
    check: ({ file }, choosing) => pages.check('modify', file, choosing),
    save: ({ definition }, choosing) => pages.save('modify', definition, choosing),
  });
};
