export interface Progress {
  records: number;
  /** From 0 to 1. Unknown for a pipe. */
  share?: number | undefined;
}

/** Shows a bar on standard error while `work` runs, if that is a terminal. Only then is ink imported. */
export async function withProgress<Result>(
  label: string,
  work: (report: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work(() => {});
  const bar = (await import('./progress-bar.js')).showProgressBar(label);
  try {
    return await work(bar.report);
  } finally {
    await bar.close();
  }
}
