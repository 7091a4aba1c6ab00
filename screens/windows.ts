import { mark, output, yesNo } from '../src/dialog/model/fields.js';
import { map, windowMap } from '../src/dialog/model/map.js';

const exitFields = {
  perform: mark({ label: 'First choice', help: 'Performs what you entered, and then leaves the screen.' }),
  discard: mark({ label: 'Second choice', help: 'Leaves the screen, and drops what you entered.' }),
  resume: mark({ label: 'Third choice', help: 'Closes this window, and stays on the screen.' }),
};

const exitHelp = [
  'What you entered has not been performed yet. Mark a choice, or put the cursor on it, and press Enter. MODIFY ' +
    'USERPROF turns this window off.',
];

export const exitEditing = windowMap({
  title: 'Exit',
  help: exitHelp,
  top: 9,
  left: 25,
  layout: `

_ save and exit
_ exit without save
_ resume current function
`,
  fields: exitFields,
});

export const exitRunning = windowMap({
  title: 'Exit',
  help: exitHelp,
  top: 9,
  left: 25,
  layout: `

_ execute and exit
_ exit without execution
_ resume current function
`,
  fields: exitFields,
});

const answer = yesNo({ label: 'Answer', help: 'Y goes ahead. N returns to the screen, and changes nothing.' });

export const confirmation = windowMap({
  title: 'Confirm',
  help: ['Nothing has been done yet. Answer and press Enter. MODIFY USERPROF turns this window off.'],
  top: 9,
  layout: `

__________________________________________________________

Are you sure? _ (Y/N)
`,
  fields: { question: output(), answer },
});

/** The message is shown in the empty lines. */
export const riskWarning = windowMap({
  title: 'Warning',
  help: ['What you asked for can make a replicate differ from its master. Nothing has been done yet.'],
  top: 8,
  width: 64,
  layout: `






Continue? _ (Y/N)`,
  fields: { answer },
});

function textWindow(title: string, help: string, size: { top: number; rows: number; width: number }) {
  return windowMap({
    title,
    help: [help],
    top: size.top,
    width: size.width,
    layout: '\n'.repeat(size.rows),
    fields: {},
  });
}

export const warning = textWindow('Warning', 'Read the message, and press Enter to return to the screen.', {
  top: 8,
  rows: 8,
  width: 64,
});

export const severeError = textWindow(
  'Severe error',
  'The function failed in a way that was not foreseen. Enter starts it again. After three such failures within a ' +
    'minute the utility stops.',
  { top: 6, rows: 11, width: 70 },
);

export const helpWindow = textWindow('Help', 'FORWARD and BACKWARD turn the pages. Enter closes the window.', {
  top: 3,
  rows: 16,
  width: 72,
});

export const techWindow = textWindow('TECH', 'Quote these lines when you report a fault. Enter closes the window.', {
  top: 4,
  rows: 14,
  width: 64,
});

/** The report's lines fill the body, under the title of the function that made it. */
export const reportScreen = map({
  title: 'Report',
  help: ['FORWARD, BACKWARD, TOP and BOTTOM turn the pages. Enter goes to the next page, and from the last one back.'],
  top: 4,
  layout: '\n',
  fields: {},
});
