import { type FileId, formatFileId, sameFile } from '../../adabas/file-id.js';
import type { EtcInterface } from '../../etc/interface.js';
import { type EtcParameters, readEtcparm } from '../../etc/parameters.js';
import type { Home } from '../../home/home.js';
import { etcMessages } from '../../messages/etc.js';
import { EtpError, type Message } from '../../messages/message.js';
import { readText } from '../../text/input.js';
import { messageLog } from './log.js';

export interface EtcparmOptions {
  etcparm?: string;
  encoding?: string;
  admin?: FileId | undefined;
}

export interface Etcparm {
  parameters: EtcParameters;
  notices: Message[];
}

export async function loadEtcparm({ etcparm, encoding, admin: option }: EtcparmOptions): Promise<Etcparm | undefined> {
  if (etcparm === undefined) return undefined;
  const source = await readText(etcparm, { encoding });
  const read = readEtcparm(source);
  const { admin } = read.parameters;
  if (option === undefined || admin === undefined || sameFile(option, admin)) return read;
  const files = { option: formatFileId(option), admin: formatFileId(admin) };
  throw new EtpError(etcMessages.twoAdministrations({ name: source.name, ...files }));
}

/** One for all ports, so that they share the slots and the table of formats. */
export async function startEtc(home: Home, { parameters }: Etcparm): Promise<EtcInterface> {
  const { EtcInterface } = await import('../../etc/interface.js');
  const log = messageLog('etc');
  const { asynch: program } = parameters;
  if (program !== undefined && !(await home.programs.list()).some((name) => name.toUpperCase() === program)) {
    log(etcMessages.asynchMissing({ program, folder: home.programsPath }));
  }
  return new EtcInterface(home, parameters, log);
}
