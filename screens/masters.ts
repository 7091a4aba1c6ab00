import { dbid, filePattern, fnr, printer, text, yesNo } from '../src/dialog/model/fields.js';
import { commonKeys } from '../src/dialog/model/functions.js';
import { map } from '../src/dialog/model/map.js';

const saving = 'Enter checks what you typed. SAVE stores it and stays on the screen, and EXIT stores it and leaves.';

function definitionFields(initial: 'N' | '') {
  return {
    verifyMaster: yesNo(
      { label: 'Verify FDT', help: "Y checks the distribution key against the master file's field table." },
      'Y',
    ),
    logFnr: fnr({
      label: 'Log file',
      help:
        "The file that holds the master's transactions until they are replicated. It is in the master's database, " +
        'and is created if it does not exist. Several masters can share one. It must be empty when it is named.',
    }),
    verifyLog: yesNo({ label: 'Verify FDT', help: 'Y checks that an existing file is fit to be a log file.' }, 'Y'),
    keyField: text({
      label: 'Distribution key',
      help:
        'The short name of the field that decides which partial replicates hold a record. Leave it empty if all ' +
        'replicates are full. It cannot be a multiple-value field or lie in a periodic group, and updates cannot ' +
        'change it.',
    }),
    keyFormat: text({
      label: 'Key format',
      help: "The distribution key's Natural format and length without decimals, such as A15 or N4.",
    }),
    userExit: yesNo(
      {
        label: 'Call user exit',
        help: 'With Y, the program WADUSER2 has the last word on whether a record belongs in a replicate.',
      },
      initial,
    ),
    startProgram: yesNo(
      {
        label: 'Start program',
        help: "With Y, the system profile's program starts after each transaction on this master.",
      },
      initial,
    ),
  };
}

const newMaster = { label: 'Master file', help: 'The existing file whose transactions are to be logged.' };

export const addMaster = map({
  title: 'Add master file definition',
  titleColumn: 29,
  help: ['Makes a file a master. From then on each of its transactions is written to the log file.', saving],
  keys: [...commonKeys, 'SAVE'],
  top: 5,
  layout: `
                  DBID      FNR    Verify FDT
 Master file .. ______   ______     _ (Y/N)
 Log    file ..          ______     _ (Y/N)

 ADABAS field name of distribution key ..... __
 NATURAL data format of distribution key ... ____

 Call user exit before replication ......... _ (Y/N)
 Start program after ET .................... _ (Y/N)`,
  fields: { dbid: dbid(newMaster), fnr: fnr(newMaster), ...definitionFields('N') },
});

export const modifyMaster = map({
  title: 'Modify master file definition',
  help: [
    'Name a master and press Enter to see its definition. The log file can change only while it is empty, and the ' +
      'distribution key only while no replicate uses it. After SAVE you can name another master.',
    saving,
  ],
  keys: [...commonKeys, 'SAVE'],
  top: 5,
  layout: `
                   DBID      FNR    Verify FDT
 Master file ..* ______   ______     _ (Y/N)
 Log    file ...          ______     _ (Y/N)

 ADABAS field name of distribution key ..... __
 NATURAL data format of distribution key ... ____

 Call user exit before replication ......... _ (Y/N)
 Start program after ET .................... _ (Y/N)`,
  fields: { ...filePattern('Master file', 'The master whose definition is to change.'), ...definitionFields('') },
});

export const displayMaster = map({
  title: 'Display master file definition',
  help: ['Shows or prints the definitions of one or more masters, each with its replicates.'],
  top: 5,
  layout: `
                   DBID      FNR
 Master file ..* ______   ______


 Printer name .. ________ (' ' = terminal)`,
  fields: { ...filePattern('Master file', 'The master to show.'), printer: printer() },
});

export const deleteMaster = map({
  title: 'Delete master file definition',
  help: [
    'Ends the logging of a master. The file and its records stay. Its replicates must be deleted first, and the ' +
      'log must hold none of its transactions: CLEANUP LOGFILE removes them.',
  ],
  top: 5,
  layout: `
                          DBID      FNR
 Delete master file ..* ______   ______`,
  fields: filePattern('Master file', 'The master whose definition is to go.'),
});
