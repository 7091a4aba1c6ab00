import { CODE_PAGE_NAMES, type CodePage, findCodePage } from '../../frontends/tn3270/code-page.js';
import { Tn3270Server } from '../../frontends/tn3270/server.js';
import { usageError } from '../command.js';
import { messageLog } from './log.js';
import type { Service } from './service.js';

export interface Tn3270ServiceOptions {
  tn3270?: number;
  codePage?: string;
  idleMinutes?: number;
}

export function tn3270Service({ tn3270: port, codePage: name, idleMinutes }: Tn3270ServiceOptions): Service[] {
  if (port === undefined) return [];
  const codePage = name === undefined ? undefined : chosenCodePage(name);
  const start: Service = async (home, ports) => {
    const { runGuardedDialog } = await import('../../frontends/tn3270/guarded-dialog.js');
    const server = new Tn3270Server({
      dialog: (display, terminal) => runGuardedDialog({ home, gate: ports.gate }, display, terminal),
      codePage,
      limits: idleMinutes === undefined ? {} : { idleMs: idleMinutes * 60_000 },
      onNotice: messageLog('tn3270'),
    });
    const listener = await ports.open(port, { service: 'tn3270', accept: (socket) => server.accept(socket) });
    return {
      label: `tn3270=${listener.address}`,
      stop() {
        listener.close();
        return server.close();
      },
    };
  };
  return [start];
}

function chosenCodePage(name: string): CodePage {
  const codePage = findCodePage(name);
  if (codePage) return codePage;
  throw usageError('serve', `There is no code page '${name}'. Choose one of ${CODE_PAGE_NAMES.join(', ')}`);
}
