import { askServer, runningServers, type SwitchRequest } from '../../home/log-switch.js';
import { clogMessages } from '../../messages/clog.js';
import { EtpError } from '../../messages/message.js';
import { EXIT, type GlobalOptions, homePath } from '../command.js';
import { printMessage, printResult } from '../output.js';
import { logSettings } from './options.js';

type SwitchOptions = GlobalOptions & { server?: number | undefined };

export function runOn(options: SwitchOptions & { file: string }): Promise<number> {
  return tell(options, { action: 'on', settings: logSettings(options.file, options) });
}

export function runOff(options: SwitchOptions): Promise<number> {
  return tell(options, { action: 'off' });
}

export function runShow(options: SwitchOptions): Promise<number> {
  return tell(options, { action: 'status' });
}

async function tell(options: SwitchOptions, request: SwitchRequest): Promise<number> {
  const { server } = options;
  const path = homePath(options);
  const pids = (await runningServers(path)).filter((pid) => pid === (server ?? pid));
  if (pids.length === 0) throw new EtpError(clogMessages.noServer({ server: `server ${server ?? ''}`.trim(), path }));
  if (pids.length > 1 && request.action === 'on') {
    throw new EtpError(clogMessages.severalServers({ pids: pids.join(', ') }));
  }
  let status: number = EXIT.success;
  for (const pid of pids) {
    for (const message of await askServer(path, pid, request)) {
      if (message.severity === 'info') await printResult(message);
      else printMessage(message);
      if (message.severity === 'error' || (message.severity === 'warning' && request.action === 'on'))
        status = EXIT.failure;
    }
  }
  return status;
}
