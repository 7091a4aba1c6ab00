import { createServer } from 'node:net';
import { CODE_PAGE_NAMES, type CodePage, findCodePage } from '../../frontends/tn3270/code-page.js';
import { Tn3270Server } from '../../frontends/tn3270/server.js';
import { usageError } from '../command.js';
import { printMessage } from '../output.js';
import { listen, type Service } from './service.js';

export interface Tn3270ServiceOptions {
  tn3270?: number;
  codePage?: string;
  idleMinutes?: number;
}

export function tn3270Service({ tn3270: port, codePage: name, idleMinutes }: Tn3270ServiceOptions): Service[] {
  if (port === undefined) return [];
  const codePage = name === undefined ? undefined : chosenCodePage(name);
  const start: Service = async (home) => {
    const { runDialog } = await import('../../dialog/controller.js');
    const server = new Tn3270Server({
      dialog: async (display, signal) => {
        await runDialog({ site: home, display, printPath: home.printPath, signal });
      },
      codePage,
      limits: idleMinutes === undefined ? {} : { idleMs: idleMinutes * 60_000 },
      onNotice: printMessage,
    });
    const listener = createServer();
    server.acceptFrom(listener);
    return {
      label: `tn3270=${await listen(listener, port)}`,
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
