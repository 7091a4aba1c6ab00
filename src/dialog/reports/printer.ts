import { type FileHandle, mkdir, open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { formatTime } from '../../adabas/stamp.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { EtpError } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';

interface PrintJob {
  printPath: string;
  printer: string;
  title: string;
  timeMs: number;
}

/** Writes a report to the printer's next numbered file, and gives its path. */
export async function printReport(job: PrintJob, paragraphs: AsyncIterable<string[]>): Promise<string> {
  const refuse = (error: Error): never => {
    throw new EtpError(functionMessages.notPrinted({ path: job.printPath, reason: error.message }), { cause: error });
  };
  const { path, file } = await createFile(job).catch(refuse);
  try {
    await file.writeFile(`${formatTime(job.timeMs).slice(0, 19)}  ${job.title}\n`).catch(refuse);
    for await (const lines of paragraphs) await file.writeFile(`\n${lines.map(printable).join('\n')}\n`).catch(refuse);
  } finally {
    await file.close();
  }
  return path;
}

async function createFile({ printPath, printer }: PrintJob): Promise<{ path: string; file: FileHandle }> {
  await mkdir(printPath, { recursive: true });
  const numbers = (await readdir(printPath))
    .map((name) => name.split('.'))
    .map(([name, number]) => (name === printer && /^\d{1,9}$/.test(number ?? '') ? Number(number) : 0));
  for (let number = numbers.reduce((a, b) => Math.max(a, b), 0) + 1; ; number++) {
    const path = join(printPath, `${printer}.${String(number).padStart(4, '0')}.txt`);
    try {
      return { path, file: await open(path, 'wx') };
    } catch (error) {
      // Another user has just printed on the same printer.
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}
