import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { readDefinition } from '../../adabas/source/read.js';
import { fileMessages } from '../../messages/command-line.js';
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

export async function runDefine(options: DefineOptions): Promise<void> {
  const { file, source, ddm, encoding } = options;
  if (source === '-' && ddm === '-') throw usageError('file define', 'Only one file can be standard input.');
  const { fdt, warnings } = readDefinition({
    source: await readText(source, { encoding }),
    ddm: ddm === undefined ? undefined : await readText(ddm, { encoding }),
    ddmName: options.name,
  });
  await withHome(options, (home) => home.database(file.dbid).defineFile(file.fnr, fdt));
  for (const warning of warnings) printMessage(warning);
  const fields = counted(fdt.fields.filter(({ format }) => format !== undefined).length, 'field');
  await printResult(fileMessages.defined({ file: formatFileId(file), fields }));
}
