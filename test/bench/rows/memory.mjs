// Peak memory on the way from load to unload, with the demo's records, which have repeating fields and groups.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { decks, Home, jsonLinesFile, ROOT } from '../etp.mjs';
import { figure } from '../results.mjs';
import { LIMIT_MB } from './scale.mjs';

const weigh = true;

async function employeesFile(bench, records) {
  const folder = bench.path('generator');
  const flags = ['--ignoreConfig', '--noCheck', '--module', 'nodenext', '--outDir', folder];
  execFileSync('npx', ['tsc', ...flags, 'test/support/demo/records.ts'], { cwd: ROOT });
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  const employees = (await import(pathToFileURL(join(folder, 'records.js')))).employees(records);
  return jsonLinesFile(bench, records, () => employees.next().value);
}

export async function memory(bench) {
  const records = bench.records / 2;
  const [data, home] = [await employeesFile(bench, records), new Home(bench)];
  const digests = new Set();
  async function read(output) {
    const hash = createHash('sha256');
    let lines = 0;
    for await (const chunk of output) {
      hash.update(chunk);
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
    }
    strictEqual(lines, records);
    strictEqual(digests.add(hash.digest('hex')).size, 1, 'A replicate differs from its master');
  }
  for (const file of ['10/11', '10/12']) {
    await home.run(['file', 'define', file, 'data/employees.fdt', '--ddm', 'data/EMPLOYEES.NSD']);
  }
  const steps = { 'load a plain file': await home.run(['file', 'load', '10/11', data], { weigh }) };
  await home.deck([decks.addMaster(11), decks.addMaster(12), decks.addReplicate(20, 12)]);
  steps['copy to a new replicate'] = await home.deck(decks.addReplicate(20, 11), { weigh });
  steps['load a master'] = await home.run(['file', 'load', '10/12', data], { weigh });
  steps['replicate that load'] = await home.deck(decks.replicate(20), { weigh });
  steps.unload = await home.run(['file', 'unload', '10/11'], { weigh, read });
  steps['unload as CSV'] = await home.run(['file', 'unload', '10/11', '--format', 'csv'], { weigh });
  for (const file of ['20/11', '20/12']) await home.run(['file', 'unload', file], { read });
  return Object.entries(steps).map(([step, { megabytes }]) => ({
    measure: `${figure(records)} employees: ${step}`,
    ours: `${figure(megabytes)} MB`,
    target: `under ${LIMIT_MB} MB`,
    holds: megabytes < LIMIT_MB,
  }));
}
