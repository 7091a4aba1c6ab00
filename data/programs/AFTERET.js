// Rewrites a trigger file after each ET, so that a scheduler that watches it can start a replication deck.
import { rename, writeFile } from 'node:fs/promises';

const TRIGGER = new URL('../replicate.trigger', import.meta.url);
const DRAFT = new URL('../replicate.draft', import.meta.url);

/** @type {import('./parameters.js').EtProgram} */
export default async function afterEt({ stamp, user, logs }) {
  // Renamed into place, so that the scheduler never reads half a line.
  await writeFile(DRAFT, `${stamp} ${user} ${logs.join(' ')}\n`);
  await rename(DRAFT, TRIGGER);
}
