import { setImmediate } from 'node:timers/promises';
import { ResponseError } from '../../adabas/call.js';
import type { Image } from '../../adabas/image.js';
import { callMessages } from '../../messages/calls.js';
import { recordKey } from '../../store/keys.js';
import type { StoreSnapshot } from '../../store/store.js';
import type { DataFile } from '../catalog.js';
import { Cursor, type Place, type Walk } from '../cursor.js';
import type { Nucleus } from '../nucleus.js';
import type { User } from '../user.js';

/** Reading a record blocks, so a long run of them gives way to other users. */
const READS_PER_TURN = 1000;

/** The database at one moment, under one user's open transaction. A search over it sees no half of a commit. */
export class View {
  private constructor(
    private readonly nucleus: Nucleus,
    private readonly user: User,
    private readonly snapshot: StoreSnapshot,
  ) {}

  static async use<Result>(nucleus: Nucleus, user: User, work: (view: View) => Promise<Result>): Promise<Result> {
    const snapshot = nucleus.store.snapshot();
    try {
      return await work(new View(nucleus, user, snapshot));
    } finally {
      await snapshot.close();
    }
  }

  image(file: DataFile, isn: number): Image | undefined {
    const own = this.user.transaction.view(file.fnr, isn);
    return own === undefined ? this.snapshot.get(recordKey(file.area, isn)) : own.after;
  }

  async eachRecord(
    file: DataFile,
    isns: Iterable<number>,
    visit: (isn: number, image: Image | undefined) => void,
  ): Promise<void> {
    let reads = 0;
    for (const isn of isns) {
      visit(isn, this.image(file, isn));
      if (++reads % READS_PER_TURN === 0) await this.after(setImmediate());
    }
  }

  /** Gives false if `visit` has stopped it by giving false. */
  async eachPlace(walk: Omit<Walk, 'reverse'>, visit: (place: Place) => boolean): Promise<boolean> {
    const cursor = new Cursor(this.nucleus, this.user, { ...walk, reverse: false }, this.snapshot);
    for (let place = cursor.peek(); place !== undefined; place = cursor.peek()) {
      if (place instanceof Promise) await this.after(place);
      else if (visit(place)) cursor.pass(place);
      else return false;
    }
    return true;
  }

  private async after(pause: Promise<void>): Promise<void> {
    await pause;
    if (this.user.leaving !== undefined) throw new ResponseError(148, { reason: callMessages.connectionClosed() });
  }
}
