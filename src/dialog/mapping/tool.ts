import { mkdir } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { DdmFolder } from '../../mapping/ddm-folder.js';
import { findSchema, type Mapping, type Schema, type Settings } from '../../mapping/model.js';
import { Workspace } from '../../mapping/workspace.js';
import { mappingMessages } from '../../messages/mapping.js';
import { mappingScreenMessages } from '../../messages/mapping-screens.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { Conversation } from '../conversation.js';

const FOLDER = 'mappings';

export interface MappingFile {
  path: string;
  /** What the screens call it. */
  name: string;
  /** It is in the home's mappings folder, and its DDMs must be there too. */
  confined: boolean;
  encoding?: string | undefined;
}

/** Whoever is at the screens may have no account on this machine, so gives a name and never a path. */
export function fileInHome({ site }: Conversation, typed: string): MappingFile {
  const name = typed
    .trim()
    .toLowerCase()
    .replace(/\.map$/, '');
  if (!/^\w[\w-]{0,31}$/.test(name)) throw new EtpError(mappingScreenMessages.badMappingName({ name: typed }));
  return { path: join(site.path, FOLDER, `${name}.map`), name: `${name}.map`, confined: true };
}

/** The terminals of one server take turns, or two could both find the file unchanged and then both write it. */
let lastChange: Promise<unknown> = Promise.resolve();

/** One user's work on one mapping. The file is read for every step, so that others' changes are seen and kept. */
export class Tool {
  constructor(
    readonly conversation: Conversation,
    readonly file: MappingFile,
  ) {}

  async mapping(): Promise<Mapping> {
    return (await this.#open()).mapping;
  }

  async schema(name: string): Promise<Schema> {
    return findSchema(await this.mapping(), name);
  }

  async ddms(settings?: Settings): Promise<DdmFolder> {
    const workspace = await this.#open();
    const { ddmFolder: folder } = settings ?? workspace.mapping.settings;
    const own = dirname(this.file.path);
    const way = relative(own, resolve(own, folder));
    if (this.file.confined && (isAbsolute(folder) || way.split(sep)[0] === '..')) {
      throw new EtpError(mappingScreenMessages.outsideWorkspace({ folder }));
    }
    return workspace.ddms(settings);
  }

  /** Saves what `edit` makes of the mapping. */
  async change(action: string, edit: (mapping: Mapping) => Mapping | Promise<Mapping>): Promise<void> {
    const change = lastChange.then(async () => {
      const workspace = await this.#open();
      try {
        await workspace.save(await edit(workspace.mapping), action);
      } catch (error) {
        await workspace.log(error instanceof EtpError ? 'ERROR' : 'FATAL', (error as Error).message);
        throw error;
      }
    });
    lastChange = change.catch(() => {});
    await change;
    this.conversation.say(mappingMessages.mappingSaved({ action, path: this.file.name }));
  }

  async log(messages: Message[]): Promise<void> {
    const workspace = await this.#open();
    for (const { severity, text } of messages) await workspace.log(severity === 'info' ? 'INFO' : 'WARN', text);
  }

  async #open(): Promise<Workspace> {
    const { path, name, encoding, confined } = this.file;
    // If this fails, reading the DDMs or saving says why.
    if (confined) await mkdir(dirname(path), { recursive: true }).catch(() => {});
    return Workspace.open({
      path,
      encoding,
      home: this.conversation.site,
      ...(confined && { name: join(FOLDER, name) }),
    });
  }
}
