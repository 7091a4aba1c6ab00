import { render, Text } from 'ink';
import type { ReactElement } from 'react';
import type { Progress } from './progress.js';
import { counted } from './report.js';

const BAR_CELLS = 30;
const REDRAW_MS = 100;

function ProgressBar({ label, records, share }: Progress & { label: string }): ReactElement {
  const done = Math.min(share ?? 0, 1);
  const cells = Math.floor(done * BAR_CELLS);
  const bar = `${'█'.repeat(cells)}${'░'.repeat(BAR_CELLS - cells)} ${`${Math.floor(done * 100)}`.padStart(3)}% `;
  return (
    <Text wrap="truncate">
      {label} {share === undefined ? '' : bar}
      {counted(records, 'record')}
    </Text>
  );
}

export function showProgressBar(label: string): { report(progress: Progress): void; close(): Promise<void> } {
  let latest: Progress = { records: 0 };
  let drawnMs = 0;
  const view = (): ReactElement => <ProgressBar label={label} {...latest} />;
  // A terminal that was never given a size reports 0, and ink would clear it and its scrollback for every frame.
  process.stderr.rows ||= 24;
  process.stderr.columns ||= 80;
  const app = render(view(), { stdout: process.stderr, patchConsole: false, exitOnCtrlC: false });
  const exited = app.waitUntilExit();
  return {
    report(progress) {
      latest = progress;
      if (performance.now() - drawnMs < REDRAW_MS) return;
      drawnMs = performance.now();
      app.rerender(view());
    },
    async close() {
      app.rerender(view());
      app.unmount();
      await exited;
    },
  };
}
