import type { FileId } from '../adabas/file-id.js';
import { verifyFiles } from '../etp/verify/verify.js';
import { printable } from '../messages/printable.js';
import { EXIT, type GlobalOptions, withHome } from './command.js';
import { printLines, printResult } from './output.js';
import { withProgress } from './progress.js';

export function runVerify(options: GlobalOptions & { files?: FileId[]; repair?: boolean }): Promise<number> {
  return withHome(options, async (home, signal) => {
    let report = (_: { records: number }): void => undefined;
    const findings = verifyFiles(home, { ...options, signal, onProgress: (records) => report({ records }) });
    let status: number = EXIT.success;
    for (;;) {
      // The bar goes before each finding is printed.
      const { done, value } = await withProgress('Verifying', (onProgress) => {
        report = onProgress;
        return findings.next();
      });
      if (done) return status;
      if (!value.sound) status = EXIT.failure;
      for (const message of value.messages) await printResult(message);
      await printLines(value.details.map((line) => `        ${printable(line)}`));
    }
  });
}
