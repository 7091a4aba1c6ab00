import { dbid, fnr, name, output, printer, text, yesNo } from '../src/dialog/model/fields.js';
import { map } from '../src/dialog/model/map.js';

const saving = 'Enter, SAVE and EXIT store what you typed.';

export const modifySystemProfile = map({
  title: 'Modify system profile',
  help: [`These settings hold for every master in the administration file. ${saving}`],
  top: 6,
  layout: `
 Parameters for program start after master file ET
   Name of program to be started ................ ________
   Terminal ID (used for CICS only) ............. ________


 Verify transaction consistency during logging .. _ (N/Y)`,
  fields: {
    program: name(
      {
        label: 'Name of program',
        help: "A program in the home's programs folder. It starts after each transaction on a master that asks for it.",
      },
      /^[A-Z0-9#$@&+_-]+$/,
      'a program name, or nothing',
    ),
    terminalId: text({ label: 'Terminal ID', help: 'The program is given this value. Nothing else uses it.' }),
    verifyConsistency: yesNo({
      label: 'Verify transaction consistency',
      help:
        'With Y, a transaction on masters with different log files is backed out with NAT3602, since its parts ' +
        'would reach the replicates separately.',
    }),
  },
});

export const modifyUserProfile = map({
  title: 'Modify user profile',
  help: [`Chooses which windows ask you before something is done. A deck never opens them. ${saving}`],
  top: 6,
  layout: `
 Profile for user ________

 Display a window before EXIT, CANCEL, MENU .. _ (Y/N)
 Display a window before DELETE, RESET ....... _ (Y/N)
 Display a window before SAVE, EXECUTE ....... _ (Y/N)`,
  fields: {
    user: output(),
    confirmExit: yesNo({
      label: 'Window before EXIT',
      help: 'With N, EXIT, MENU and direct commands perform what you entered without asking, and CANCEL drops it.',
    }),
    confirmDelete: yesNo({
      label: 'Window before DELETE',
      help: 'With N, definitions and transactions are deleted, and states are reset, without asking.',
    }),
    confirmSave: yesNo({ label: 'Window before SAVE', help: 'With N, SAVE and EXECUTE act without asking.' }),
  },
});

export const checkDefinitions = map({
  title: 'Check definitions for performance problems',
  help: ['Looks for definitions that slow replication down. Most hints matter only where there are many updates.'],
  top: 7,
  layout: `
 Display definition xref .. _ (Y/N)


 Printer name ............. ________ (' ' = terminal)`,
  fields: {
    xref: yesNo({ label: 'Display definition xref', help: 'Y also lists each log, master and replicate.' }, 'N'),
    printer: printer(),
  },
});

const newFile = {
  label: 'New administration file',
  help: 'The file whose definitions you want to work with. It is created if it does not exist.',
};

export const changeAdministration = map({
  title: 'Change administration file',
  help: ['Switches this session to another administration file. Other sessions and later ones are not affected.'],
  top: 6,
  layout: `
                                  DBID      FNR
 Current administration file .. ______   ______
 New     administration file .. ______   ______`,
  fields: {
    currentDbid: output({ numeric: true }),
    currentFnr: output({ numeric: true }),
    dbid: dbid(newFile),
    fnr: fnr(newFile),
  },
});
