import { mkdir, readdir, rm } from 'node:fs/promises';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import type { LogSettings } from '../clog/file.js';
import { BUFFER_NAMES } from '../clog/layout.js';
import type { CommandLog } from '../clog/log.js';
import { clogMessages } from '../messages/clog.js';
import { EtpError, type Message } from '../messages/message.js';
import { either, listOf, object, oneOf, text, whole } from '../net/rpc/shape.js';
import { hasEnded, thisProcess } from './process.js';
import { dialHolder, listenAsHolder } from './socket.js';

type On = { action: 'on'; settings: LogSettings };
type Other = { action: 'off' | 'status' };
export type SwitchRequest = On | Other;

const SILENCE_MS = 10_000;
const FOLDER = /^server-(\d+)$/;

const isRequest = either(
  object<On>({
    action: oneOf('on'),
    settings: object<LogSettings>({
      path: text,
      layout: oneOf(5, 8),
      buffers: listOf(oneOf(...BUFFER_NAMES)),
      sizeBytes: whole(1, Number.MAX_VALUE),
      keep: whole(1),
    }),
  }),
  object<Other>({ action: oneOf('off', 'status') }),
);

/** Each server has a socket of its own, since it need not be the one that holds the home. */
const folderOf = (homePath: string, pid: number): string => join(homePath, 'run', `server-${pid}`);

/** Takes one line of JSON from each caller, and answers with messages. Gives the way to stop. */
export async function offerSwitch(homePath: string, log: CommandLog): Promise<() => Promise<void>> {
  const folder = folderOf(homePath, process.pid);
  const server = createServer((socket) => serve(socket.unref(), log)).unref();
  await mkdir(folder, { recursive: true });
  await listenAsHolder(server, folder);
  server.on('error', () => {});
  return () => {
    server.close();
    return rm(folder, { recursive: true, force: true });
  };
}

function serve(socket: Socket, log: CommandLog): void {
  let line = '';
  socket.setEncoding('utf8').setTimeout(SILENCE_MS, () => socket.destroy());
  socket.on('error', () => {});
  socket.on('data', (piece) => {
    line += piece;
    if (!line.endsWith('\n')) return;
    const request = parsed(line);
    if (isRequest(request)) socket.end(JSON.stringify(perform(request, log)));
    else socket.destroy();
  });
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

function perform(request: SwitchRequest, log: CommandLog): Message[] {
  try {
    if (request.action === 'on') log.start(request.settings);
    else if (request.action === 'off') log.stop();
  } catch (error) {
    if (!(error instanceof EtpError)) throw error;
    return [error.detail];
  }
  const { pid } = process;
  if (log.settings === undefined) return [clogMessages.isOff({ pid }), ...(log.failure ? [log.failure] : [])];
  const { path, layout, buffers } = log.settings;
  return [clogMessages.isOn({ pid, path, layout, parts: ['control blocks', ...buffers].join(', ') })];
}

/** Their process IDs. What a killed server has left is removed. */
export async function runningServers(homePath: string): Promise<number[]> {
  const pids: number[] = [];
  for (const name of await readdir(join(homePath, 'run')).catch(() => [])) {
    const pid = Number(FOLDER.exec(name)?.[1]);
    if (Number.isNaN(pid)) continue;
    const socket = await dialHolder(folderOf(homePath, pid));
    socket?.destroy();
    if (socket) pids.push(pid);
    else if (hasEnded({ host: thisProcess().host, pid }))
      await rm(folderOf(homePath, pid), { recursive: true, force: true });
  }
  return pids.sort((a, b) => a - b);
}

export async function askServer(homePath: string, pid: number, request: SwitchRequest): Promise<Message[]> {
  const socket = await dialHolder(folderOf(homePath, pid));
  socket?.setTimeout(SILENCE_MS, () => socket.destroy()).write(`${JSON.stringify(request)}\n`);
  const answer = socket && parsed(await readAll(socket).catch(() => ''));
  return Array.isArray(answer) ? answer : [clogMessages.noAnswer({ pid })];
}
