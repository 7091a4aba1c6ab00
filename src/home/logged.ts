import type { LogSettings } from '../clog/file.js';
import { CommandLog } from '../clog/log.js';
import { Tap } from '../clog/tap.js';
import { clogMessages } from '../messages/clog.js';
import type { Message } from '../messages/message.js';
import { type Home, type HomeOptions, openHome } from './home.js';
import { offerSwitch } from './log-switch.js';

interface Logging {
  job: string;
  /** Without them, the log starts switched off. */
  settings?: LogSettings | undefined;
  /** It also logs its clients, and `etp clog` can switch it. */
  isServer: boolean;
}

/** A home whose databases, wherever they are, report to this process's command log. */
export async function openLoggedHome(
  options: HomeOptions & { onNotice(message: Message): void },
  { job, settings, isServer }: Logging,
): Promise<Home> {
  const { onNotice } = options;
  const log = new CommandLog({ clock: options.clock ?? Date.now, onNotice });
  // A client that does not give its name must not pass for the server's user.
  const clients = new Tap(log, { job: 'CLIENT', node: '', login: '' });
  const home = await openHome({ ...options, forGuests: isServer ? (inner) => clients.database(inner) : undefined });
  const own = new Tap(log, { job, node: home.process.host, login: home.user });
  let closeSwitch: (() => Promise<void>) | undefined;
  const flush = (): void => log.flush();
  const close = async (): Promise<void> => {
    try {
      await closeSwitch?.();
      await home.close();
    } finally {
      log.stop();
      process.off('exit', flush);
    }
  };
  try {
    process.on('exit', flush);
    if (settings) log.start(settings);
  } catch (error) {
    await close();
    throw error;
  }
  if (isServer) {
    const complain = ({ message: reason }: Error): undefined => void onNotice(clogMessages.noSwitch({ reason }));
    closeSwitch = await offerSwitch(home.path, log).catch(complain);
  }
  const ownDatabase: Home['ownDatabase'] = (dbid) => (isServer ? clients : own).database(home.ownDatabase(dbid));
  return { ...own.site(home), ownDatabase, close };
}
