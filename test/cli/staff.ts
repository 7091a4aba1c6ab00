import { parseFileId } from '../../src/adabas/file-id.js';
import { addMaster } from '../../src/etp/masters.js';
import { addReplicate } from '../../src/etp/replicates.js';
import { openHome } from '../../src/home/home.js';
import { openCli } from '../support/cli.js';

export const STAFF_FDT = `1,AA,8,A,DE,UQ
1,AB
2,AE,20,A,DE
1,PR,15,P,NU
1,AZ,3,A,MU,NU
1,AQ,PE
2,AR,3,A,NU
2,AT,5,P,MU,NU
S1=AA(1,2)
`;

export const STAFF = [
  { isn: 1, AA: '1', AE: 'Müller', PR: '-12345678901234567890123456789', AZ: ['GER', 'ENG'] },
  { isn: 2, AA: '2', AE: '=1+1', AQ: [{ AR: 'EUR', AT: [900, 250] }, { AR: 'USD' }] },
  { isn: 9, AA: '3', AE: 'a,"b"\r\nc' },
];

/** Works on the home in this process, which is quicker than starting the program. */
export async function inHome(cli, work) {
  const home = await openHome({ path: cli.home });
  try {
    return await work(home);
  } finally {
    await home.close();
  }
}

/** A command line whose home has the empty file 10/11. */
export async function openStaff() {
  const cli = openCli();
  await cli.succeed('file define 10/11 -', { input: STAFF_FDT });
  return cli;
}

/** Makes 10/11 a master with log 10/152. */
export function addReplicates(cli, ...files: string[]) {
  const master = parseFileId('10/11');
  return inHome(cli, async (home) => {
    await addMaster(home, { file: master, logFnr: 152, userExit: false, startProgram: false });
    for (const file of files) {
      await addReplicate(home, { file: parseFileId(file), master, confirmationFnr: 153, criterion: 'I', ranges: [] });
    }
  });
}
