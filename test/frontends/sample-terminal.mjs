import { withTerminal } from '../../dist/src/frontends/terminal/terminal.js';
import { sampleDialog } from './frames.mjs';

let outcome;
try {
  await withTerminal(async (display) => {
    outcome = await sampleDialog(display);
    // Stands for the work that has to be finished after a signal.
    await new Promise((resolve) => setTimeout(resolve, 5));
  });
  console.log(`Outcome: ${outcome}`);
} catch (error) {
  console.log(`Failed: ${error.message}`);
  process.exitCode = 1;
}
