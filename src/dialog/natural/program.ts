import type { Reply } from '../../adabas/call.js';
import { isDbid } from '../../adabas/file-id.js';
import type { ProgramCall } from '../../etp/programs.js';
import { Session } from '../../etp/session.js';
import { dblogMessages } from '../../messages/clog.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { EtpError } from '../../messages/message.js';
import { call as isCall } from '../../net/rpc/data.js';
import type { Conversation } from '../conversation.js';
import { end } from '../dblog/dblog.js';
import { UTILITY } from '../dblog/recorder.js';
import { report } from '../reports/report.js';

/** Its direct calls are one session, and what it leaves open is backed out. A DBLOG snapshot stops it. */
export async function runProgram(conversation: Conversation, typed: string, words: string[]): Promise<void> {
  const { site, dblog } = conversation;
  const name = typed.toUpperCase();
  const session = new Session(site);
  const snapshot = new AbortController();
  const awaitsSnapshot = dblog?.isOn && dblog.mode === 'snapshot';

  async function serve({ dbid, call, line }: ProgramCall): Promise<Reply> {
    if (typeof dbid !== 'number' || !isDbid(dbid) || !isCall(call)) {
      throw new EtpError(dblogMessages.badCall({ name, line }));
    }
    if (dblog) dblog.source = { program: name, line };
    const reply = await session.call(dbid, call);
    if (awaitsSnapshot && !dblog.isOn) snapshot.abort();
    return reply;
  }

  const signal = AbortSignal.any([conversation.busy('The program is running.'), snapshot.signal]);
  let lines: string[] = [];
  try {
    lines = await site.programs.run(typed, words, signal, serve);
  } catch (error) {
    if (!(snapshot.signal.aborted && error instanceof EtpError)) throw error;
  } finally {
    if (dblog) dblog.source = { program: name, line: 0 };
    await session.close();
    if (dblog) dblog.source = UTILITY;
  }
  if (dblog && snapshot.signal.aborted) {
    if (dblog.isUnseen) await end(conversation, dblog);
    return conversation.say(dblogMessages.programStopped({ name }));
  }
  if (lines.length > 0) await report(conversation, { title: `Program ${name}` }, [lines]);
  conversation.say(functionMessages.programEnded({ name }));
}
