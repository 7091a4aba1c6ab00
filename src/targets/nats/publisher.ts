import { setTimeout } from 'node:timers/promises';
import { EtpError } from '../../messages/message.js';
import { streamMessages } from '../../messages/stream.js';
import type { ChangeLine, Entry } from './format.js';
import { enter, type Ledger, type View } from './ledger.js';
import type { Span, Stream } from './stream.js';

export interface Draft {
  entries: Entry[];
  changes?: Iterable<ChangeLine>;
}

const MOST_RIVALS = 12;
const LONGEST_PAUSE_MS = 500;

/** Publishes one thing after another, each on condition that the stream is still as it was seen. */
export class Publisher {
  private view: View | undefined;
  private turns: Promise<unknown> = Promise.resolve();
  private fault: unknown;

  constructor(
    private readonly stream: Stream,
    private readonly ledger: Ledger,
  ) {}

  /** The view after all earlier work, read anew. */
  look(): Promise<View> {
    return this.inTurn(async () => {
      const view = await this.load();
      return { ...view, standings: new Map(view.standings) };
    });
  }

  /** `plan` runs again when another publisher has come between. Gives nothing if it finds nothing to publish. */
  publish(plan: (view: View) => Promise<Draft | undefined>): Promise<Span | undefined> {
    return this.inTurn(async () => {
      for (let rivals = 0; ; rivals++) {
        const isFresh = this.view === undefined;
        const view = this.view ?? (await this.load());
        const draft = await plan(view);
        if (draft === undefined && isFresh) return undefined;
        const span = draft && (await this.send(view, draft));
        if (span !== undefined) return span;
        this.view = undefined;
        if (isFresh) await this.giveWay(rivals);
      }
    });
  }

  async settled(): Promise<void> {
    await this.turns;
  }

  private async send(view: View, { entries, changes = [] }: Draft): Promise<Span | undefined> {
    if (view.revision === 0 || view.span.last === 0) await this.ledger.create();
    if (!view.isSaved && !(await this.ledger.save(view))) return undefined;
    for (const { fnr, kind, link, definition } of entries) {
      if (definition !== undefined && kind !== 'copy') await this.ledger.define(fnr, link.id, definition);
    }
    const span = await this.stream.publish(view.span.last, changes, entries);
    if (span === undefined) return undefined;
    enter(view, span, entries);
    if (!(await this.ledger.save(view))) await this.load();
    return span;
  }

  /** Saves what a publisher that died has left unsaved: clean-up may act on a confirmation as soon as it is told. */
  private async load(): Promise<View> {
    this.view = undefined;
    for (let rivals = 0; ; rivals++) {
      const view = await this.ledger.readAll();
      if (view.isSaved || view.revision === 0 || (await this.isSavedNow(view))) {
        this.view = view;
        return view;
      }
      await this.giveWay(rivals);
    }
  }

  private async isSavedNow(view: View): Promise<boolean> {
    // A publisher that is alive has usually saved it by now. This view is then an older one, and its next use shows that.
    const stored = await this.ledger.read();
    if (stored.revision === view.revision) return this.ledger.save(view);
    view.isSaved = stored.isSaved && stored.sequence >= view.sequence;
    return view.isSaved;
  }

  private async giveWay(rivals: number): Promise<void> {
    if (rivals >= MOST_RIVALS) throw new EtpError(streamMessages.streamBusy({ place: this.stream.line.place }));
    await setTimeout(Math.random() * Math.min(LONGEST_PAUSE_MS, 5 * 2 ** rivals));
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const { fault } = this;
    const result = this.turns.then(async () => {
      // What has waited behind a lost server would only wait out the time limit again.
      if (this.fault !== fault) throw this.fault;
      try {
        return await work();
      } catch (error) {
        // A publish may have landed, or may still.
        this.view = undefined;
        if (error instanceof EtpError && error.detail.response !== undefined) this.fault = error;
        throw error;
      }
    });
    this.turns = result.catch(() => {});
    return result;
  }
}
