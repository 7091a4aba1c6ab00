import {
  bufferMarks,
  choice,
  dbid,
  dbidPattern,
  filePattern,
  fnr,
  fnrPattern,
  password,
  printer,
  yesNo,
} from '../src/dialog/model/fields.js';
import { commonKeys } from '../src/dialog/model/functions.js';
import { map } from '../src/dialog/model/map.js';

const paging =
  'If the master has a distribution key, FORWARD shows the page of key ranges. Enter checks what you typed. SAVE ' +
  'stores it and stays on the screen, and EXIT stores it and leaves.';

const master = {
  label: 'Master file',
  help: 'The master that is copied. A wildcard lists the masters to choose from.',
};

function definitionFields(passwordHelp: string) {
  return {
    verifyReplicate: yesNo(
      { label: 'Verify FDT', help: "Y checks an existing file's field table against the master's." },
      'Y',
    ),
    password: password({ label: 'Password', help: `What you type here does not show. ${passwordHelp}` }),
    masterDbid: dbidPattern(master),
    masterFnr: fnrPattern(master),
    confirmationFnr: fnr({
      label: 'Confirmation file',
      help:
        "The file that records how far the replicate has got. It is in the replicate's database, and is created if " +
        'it does not exist. Several replicates can share one.',
    }),
    verifyConfirmation: yesNo(
      { label: 'Verify FDT', help: 'Y checks that an existing file is fit to be a confirmation file.' },
      'Y',
    ),
    criterion: choice(
      {
        label: 'Replication criterion',
        help:
          "With I a record has the same ISN as in the master. With K it is found by the master's distribution key, " +
          'which must be a unique descriptor.',
      },
      ['I', 'K'],
      'I',
    ),
  };
}

const newReplicate = { label: 'Replicate file', help: 'The file that becomes the copy. It is created if need be.' };

export const addReplicate = map({
  title: 'Add replicate file definition',
  titleColumn: 26,
  help: ["Defines a replicate, and copies the master's records into it. The master can be updated meanwhile.", paging],
  keys: [...commonKeys, 'SAVE'],
  top: 6,
  layout: `
                         DBID      FNR    Verify FDT    Password
 Replicate    file ... ______   ______     _ (Y/N)      ________
 Master       file ..* ______   ______
 Confirmation file ...          ______     _ (Y/N)

 Replication criterion (ISN/Key)................ _ (I/K)`,
  fields: { dbid: dbid(newReplicate), fnr: fnr(newReplicate), ...definitionFields('Leave it empty for none.') },
});

export const modifyReplicate = map({
  title: 'Modify replicate file definition',
  help: [
    'Name a replicate and press Enter to see its definition. Another master, criterion or key range copies the ' +
      'records again. After SAVE you can name another replicate.',
    paging,
  ],
  keys: [...commonKeys, 'SAVE'],
  top: 6,
  layout: `
                         DBID      FNR    Verify FDT    Password
 Replicate    file ..* ______   ______     _ (Y/N)      ________
 Master       file ..* ______   ______
 Confirmation file ...          ______     _ (Y/N)

 Replication criterion (ISN/Key)................ _ (I/K)`,
  fields: {
    ...filePattern('Replicate file', 'The replicate whose definition is to change.'),
    ...definitionFields('Leave it empty to keep the password, or enter - to remove it.'),
  },
});

export const displayReplicate = map({
  title: 'Display replicate file definition',
  help: ['Shows or prints the definitions of one or more replicates, with their key ranges and states.'],
  top: 5,
  layout: `
                      DBID      FNR
 Replicate file ..* ______   ______


 Printer name ..... ________ (' ' = terminal)`,
  fields: { ...filePattern('Replicate file', 'The replicate to show.'), printer: printer() },
});

export const deleteReplicate = map({
  title: 'Delete replicate file definition',
  help: ['Ends the replication to a file. It keeps its records, and the log no longer keeps transactions for it.'],
  top: 5,
  layout: `
                             DBID      FNR
 Delete replicate file ..* ______   ______`,
  fields: filePattern('Replicate file', 'The replicate whose definition is to go.'),
});

export const displayError = map({
  title: 'Display error log for replicate file',
  help: ['Shows why replication to a file failed, and the failing call where there was one.'],
  top: 5,
  layout: `
                          DBID      FNR
 Replicate file ......* ______   ______

 Mark to display data of failing ADABAS transaction
   Control block (CB) .. _
   Format buffer (FB) .. _
   Record buffer (RB) .. _

 Printer name ......... ________ (' ' = terminal)`,
  fields: { ...filePattern('Replicate file', 'The replicate that failed.'), ...bufferMarks(), printer: printer() },
});

const resetLayout = `
                      DBID      FNR
 Replicate file ..* ______   ______`;

export const resetError = map({
  title: 'Reset error state for replicate file',
  help: ['Tasks skip a replicate that is in error state. Remove the cause, which DISPLAY ERROR shows, then reset it.'],
  top: 5,
  layout: resetLayout,
  fields: filePattern('Replicate file', 'The replicate that tasks are to try again.'),
});

export const resetInUse = map({
  title: 'Reset in-use field for replicate file',
  help: [
    'A task marks the replicates that it works on, and other tasks skip them. Reset the mark that a cancelled task ' +
      'has left behind.',
  ],
  top: 5,
  layout: resetLayout,
  fields: filePattern('Replicate file', 'The replicate that is to be freed.'),
});
