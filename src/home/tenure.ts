import { setTimeout } from 'node:timers/promises';
import type { Database } from '../etp/database.js';
import { homeMessages } from '../messages/home.js';
import { EtpError } from '../messages/message.js';
import { resumingDatabase } from '../net/resume/database.js';
import type { Route } from '../net/resume/route.js';
import { Channel, Lost } from '../net/rpc/channel.js';
import type { HomeFolder } from './folder.js';
import { Holder, type HolderOptions } from './holder.js';
import { tryLock } from './lock.js';
import { dialHolder } from './socket.js';

const NOTICE_AFTER_MS = 10_000;
const LONGEST_PAUSE_MS = 100;

/** This process's place in a home: its holder, or a guest of the holder that takes over when its turn comes. */
export class Tenure {
  private holder: Holder | undefined;
  private channel: Channel | undefined;
  private joining: Promise<void> | undefined;
  private readonly resuming = new Map<number, Database>();
  private closed = false;

  constructor(
    private readonly folder: HomeFolder,
    private readonly options: HolderOptions,
  ) {}

  database(dbid: number): Database {
    if (this.holder !== undefined) return this.holder.database(dbid);
    const database = this.resuming.get(dbid) ?? resumingDatabase(this.routeTo(dbid));
    this.resuming.set(dbid, database);
    return database;
  }

  /** Resolves once this process holds the home, or has been welcomed by the one that does. */
  join(): Promise<void> {
    this.joining ??= this.compete().finally(() => {
      this.joining = undefined;
    });
    return this.joining;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.channel?.close();
    await this.joining?.catch(() => {});
    await this.channel?.ended;
    await this.holder?.close();
  }

  private routeTo(dbid: number): Route {
    const route: Route = {
      dbid,
      name: `DBID ${dbid}`,
      scratchPath: this.folder.runPath,
      isDirect: () => this.holder !== undefined,
      now: () => this.holder?.database(dbid) ?? this.channel?.database(dbid),
      find: async () => {
        for (let database = route.now(); ; database = route.now()) {
          if (database !== undefined) return database;
          await this.join();
        }
      },
    };
    return route;
  }

  private async compete(): Promise<void> {
    const notice = globalThis.setTimeout(() => this.tellOfWaiting(), NOTICE_AFTER_MS);
    try {
      for (let pauseMs = 4; ; pauseMs = Math.min(LONGEST_PAUSE_MS, pauseMs * 1.5)) {
        if (this.closed) throw new EtpError(homeMessages.closed({ path: this.folder.path }));
        if ((await this.visit()) || (await this.takeOver())) return;
        // The lock's owner is about to listen, or has stopped listening and is about to end.
        await setTimeout(pauseMs * (0.5 + Math.random()));
      }
    } finally {
      clearTimeout(notice);
    }
  }

  private async visit(): Promise<boolean> {
    const socket = await dialHolder(this.folder.runPath);
    if (socket === undefined) return false;
    // A holder that is suspended still has the lock, so there is nothing to do but wait for it.
    const onSilence = (): void => void (this.joining ?? this.tellOfWaiting());
    const channel = new Channel(socket, { limitMs: NOTICE_AFTER_MS, onSilence });
    this.channel = channel;
    try {
      if (this.closed) channel.close();
      await channel.ready;
    } catch (error) {
      channel.close();
      if (error instanceof Lost) return false;
      throw error;
    }
    // Taking over at once spares the next short command from holding the home. A failure is met again when it is used.
    void channel.ended.then(() => (this.closed ? undefined : this.join())).catch(() => {});
    return true;
  }

  private async takeOver(): Promise<boolean> {
    const unlock = this.closed ? undefined : await tryLock(this.folder.runPath);
    if (unlock === undefined) return false;
    const holder = new Holder(this.folder, this.options, unlock);
    await holder.listen();
    this.holder = holder;
    return true;
  }

  private tellOfWaiting(): void {
    this.options.onNotice(homeMessages.waiting({ path: this.folder.path }));
  }
}
