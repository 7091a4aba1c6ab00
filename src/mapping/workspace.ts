import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, mkdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { type Clock, formatTime } from '../adabas/stamp.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { readText, systemReason } from '../text/input.js';
import { type DdmFolder, scanDdmFolder } from './ddm-folder.js';
import { LOG_LEVELS, type LogLevel, type Mapping } from './model.js';
import { readMapping } from './read.js';
import { writeMapping } from './write.js';

const MAX_LOG_BYTES = 1 << 20;
const OLD_LOGS = 3;

interface Place {
  path: string;
  /** What messages call it, if not by its path: a terminal's user is not told where the home is. */
  name?: string;
  /** The tool's log is kept there, out of version control. */
  home: { path: string; clock: Clock };
  encoding?: string | undefined;
}

/** A mapping file that is being worked on, with the DDMs that it finds and the tool's log. */
export class Workspace {
  private constructor(
    private readonly place: Place,
    private text: string | undefined,
    private saved: Mapping,
  ) {}

  /** A file that does not exist is an empty mapping until it is saved. */
  static async open(place: Place): Promise<Workspace> {
    const text = await textAt(place);
    const workspace = new Workspace(place, text, readMapping({ name: place.name ?? place.path, text: text ?? '' }));
    await workspace.log('DEBUG', `Read ${resolve(place.path)}, with ${workspace.mapping.schemas.length} schemas`);
    return workspace;
  }

  get mapping(): Mapping {
    return this.saved;
  }

  /** Writes all or nothing. It refuses to overwrite what someone else has saved meanwhile. */
  async save(mapping: Mapping, action: string): Promise<void> {
    const { path, name = path } = this.place;
    if ((await textAt(this.place)) !== this.text) throw new EtpError(mappingMessages.changedMeanwhile({ path: name }));
    const text = writeMapping(mapping);
    const real = await realpath(path).catch(() => path);
    const scratch = `${real}.${randomUUID()}`;
    try {
      await writeFile(scratch, text, { flush: true });
      await rename(scratch, real);
    } catch (error) {
      await rm(scratch, { force: true }).catch(() => {});
      throw new EtpError(mappingMessages.notSaved({ path: name, reason: systemReason(error) }), { cause: error });
    }
    [this.text, this.saved] = [text, mapping];
    await this.log('INFO', `${action} in ${resolve(path)}`);
  }

  async ddms({ ddmFolder, extensions } = this.saved.settings): Promise<DdmFolder> {
    const path = resolve(dirname(this.place.path), ddmFolder);
    const { name: own, encoding } = this.place;
    const shown = own === undefined || isAbsolute(ddmFolder) ? path : join(dirname(own), ddmFolder);
    const folder = await scanDdmFolder({ path, name: shown }, extensions, encoding);
    await this.log('DEBUG', `Found ${folder.ddms.length} DDMs in ${path}`);
    for (const { name, file } of folder.ddms) await this.log('TRACE', `Found DDM ${name} in ${file}`);
    for (const { code, text } of folder.warnings) await this.log('WARN', `${code} ${text}`);
    return folder;
  }

  async log(level: Exclude<LogLevel, 'OFF'>, text: string): Promise<void> {
    const { logLevel } = this.saved.settings;
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(logLevel)) return;
    const { home } = this.place;
    // A log that cannot be written is no reason to stop the work that it describes.
    await appendToLog(home.path, `${formatTime(home.clock())} ${level.padEnd(5)} ${printable(text)}\n`).catch(() => {});
  }
}

async function textAt({ path, name = path }: Place): Promise<string | undefined> {
  return existsSync(path) ? (await readText(resolve(path), { name })).text : undefined;
}

async function appendToLog(homePath: string, line: string): Promise<void> {
  const path = join(homePath, 'logs', 'MT-log.txt');
  await mkdir(dirname(path), { recursive: true });
  await appendFile(path, line);
  if ((await stat(path)).size < MAX_LOG_BYTES) return;
  for (let number = OLD_LOGS; number > 0; number--) {
    const newer = number === 1 ? path : `${path}.${number - 1}`;
    if (existsSync(newer)) await rename(newer, `${path}.${number}`);
  }
}
