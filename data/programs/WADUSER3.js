// Hides the tasks' routine messages, and copies the others to a file that monitoring can watch.
import { appendFile } from 'node:fs/promises';

const OPERATOR_LOG = new URL('../operator.log', import.meta.url);

/** @type {import('./parameters.js').MessageExit} */
export default async function waduser3({ code, severity, text }) {
  if (severity === 'info') return false;
  await appendFile(OPERATOR_LOG, `${new Date().toISOString()} ${code} ${text}\n`);
  return true;
}
