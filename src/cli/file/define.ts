import { type FileId, formatFileId } from '../../adabas/file-id.js';
import type { Definition } from '../../adabas/source/draft.js';
import { readDefinition } from '../../adabas/source/read.js';
import { alterFile } from '../../etp/alter.js';
import { fileMessages } from '../../messages/command-line.js';
import { verifyMessages } from '../../messages/verify.js';
import { readText } from '../../text/input.js';
import { type GlobalOptions, usageError, withHome } from '../command.js';
import { printMessage, printResult } from '../output.js';
import { counted } from '../report.js';

interface DefineOptions extends GlobalOptions {
  file: FileId;
  source: string;
  ddm?: string | undefined;
  name?: string | undefined;
  encoding?: string | undefined;
}

async function readSources(command: string, { source, ddm, name, encoding }: DefineOptions): Promise<Definition> {
  if (source === '-' && ddm === '-') throw usageError(command, 'Only one file can be standard input.');
  return readDefinition({
    source: await readText(source, { encoding }),
    ddm: ddm === undefined ? undefined : await readText(ddm, { encoding }),
    ddmName: name,
  });
}

export async function runDefine(options: DefineOptions): Promise<void> {
  const { file } = options;
  const { fdt, warnings } = await readSources('file define', options);
  await withHome(options, (home) => home.database(file.dbid).defineFile(file.fnr, fdt));
  for (const warning of warnings) printMessage(warning);
  const fields = counted(fdt.fields.filter(({ format }) => format !== undefined).length, 'field');
  await printResult(fileMessages.defined({ file: formatFileId(file), fields }));
}

export async function runAlter(options: DefineOptions): Promise<void> {
  const file = formatFileId(options.file);
  const { fdt, warnings } = await readSources('file alter', options);
  for (const warning of warnings) printMessage(warning);
  const gains = await withHome(options, (home) => alterFile(home, options.file, fdt));
  await printResult(gains === '' ? verifyMessages.nothingGained({ file }) : verifyMessages.altered({ file, gains }));
}
