import type { Key } from '../../src/frontends/terminal/keys.js';
import { keysOf, openBusySite, openDialog } from './dialog.js';

interface Step {
  /** The last one is the only attention key. */
  keys: Key[];
  /** Text on the screen that follows. */
  shows: string;
}

/** It starts and ends on the main menu. */
interface Script {
  name: string;
  steps: Step[];
}

/** Opens the site that each script starts from. Close it before another process opens `site.path`. */
export const openScriptSite = openBusySite;

function script(name: string, steps: [keys: string, shows: string][]): Script {
  return { name, steps: steps.map(([keys, shows]) => ({ keys: keysOf(keys), shows })) };
}

export const scripts: Script[] = [
  script('x-ref and replication', [
    ['X{ENTER}', 'Information level'],
    ['{TAB}{TAB}3{ENTER}', 'behind'],
    ['{ENTER}', 'Information level'],
    ['{PF3}', 'Maintain master'],
    ['r{ENTER}', 'First replicate DB'],
    ['{ENTER}', 'Replicate database summary'],
    ['x tr 10 152{ENTER}', 'Information level'],
    ['{ENTER}', 'up to date'],
    ['{PF2}', 'Maintain master'],
  ]),
  script('adding a master and a partial replicate', [
    ['{HOME}x{ENTER}', 'Master File Definition Maintenance'],
    ['{HOME}{ENTER}', 'Add master file definition'],
    ['10{TAB}12{TAB}{TAB}{TAB}{TAB}al{ENTER}', 'Log file FNR is missing'],
    ['154{TAB*3}a3{PF5}', 'Are you sure?'],
    ['{ENTER}', 'definition 10/12 added'],
    ['{HOME}{BACKTAB}a r 20 12{ENTER}', 'Add replicate file definition'],
    ['{TAB*3}secret{TAB}*{TAB}{TAB}153{ENTER}', 'Master file definitions'],
    ['{DOWN}{ENTER}', 'More: +'],
    ['{PF8}', 'Start value'],
    ['D{TAB}{TAB}UK{ERASE}{ENTER}', 'The input is valid'],
    ['{PF3}', 'save and exit'],
    ['{ENTER}', 'definition 20/12 added'],
    ['{PF3}', 'Maintain master'],
  ]),
  script('windows, help and the second row of keys', [
    ['{PF6}', 'PF13'],
    ['*{ENTER}', 'Direct commands'],
    ['{PF19}', 'Xref TRansactions'],
    ['{PF6}', 'PF1---'],
    ['{PF12}', 'Maintain master'],
    ['di{ENTER}', 'DIsplay TRansactions'],
    ['di r * 11>{ENTER}', 'Replicate file definitions'],
    ['xx{ENTER}', 'Replicate file 30/11'],
    ['{PF3}', 'Printer name'],
    ['{PF1}', 'Replicate file DBID:'],
    ['{ENTER}', 'Printer name'],
    ['{PF4}', '===> di r * 11>'],
    ['{ERASE}%K2{ENTER}', 'Maintain master'],
  ]),
];

/** Hides what depends on the clock: dates, times and time stamps. */
export function maskTime(lines: string[]): string[] {
  const moments = /\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(\.\d)?|\b[0-9A-F]{16}\b/g;
  return lines.map((line) => line.replace(moments, (moment) => '#'.repeat(moment.length)));
}

/** Plays a script against the controller, and gives the masked 24x80 text and the cursor after each step. */
export async function playScript(site, { steps }: Script) {
  const dialog = await openDialog(site);
  const screens = [];
  for (const { keys } of steps) {
    await dialog.type(keys);
    screens.push({ lines: maskTime(dialog.lines()), cursor: dialog.frame.cursor });
  }
  await dialog.leave();
  return screens;
}
