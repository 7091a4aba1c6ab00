import { defineMessages } from './message.js';

export const verifyMessages = defineMessages({
  equal: {
    number: 500,
    severity: 'info',
    text: 'Replicate {file} equals its share of master {master}: {records} record(s) compared, {waiting} still changing.',
    cause: 'Records that a pending transaction changes are left out of the comparison.',
  },
  differs: {
    number: 501,
    text: 'Replicate {file} differs from master {master} in {count} record(s).',
    hint: 'Mend it with: etp verify --repair {file}',
    cause:
      'A confirmation was overridden, WADUSER2 has changed, or something other than the task wrote to the replicate.',
  },
  mended: {
    number: 502,
    severity: 'info',
    text: 'Replicate {file} was mended in {count} record(s).',
    cause: 'It equals its share of the master again.',
  },
  indexSound: {
    number: 503,
    severity: 'info',
    text: 'The descriptors of file {file} agree with its {records} record(s).',
    cause: 'Every index entry has its record, and every value its entry.',
  },
  indexDamaged: {
    number: 504,
    text: 'The descriptors of file {file} disagree with its records in {count} entries.',
    hint: 'Rebuild them with: etp verify --repair {file}',
    cause: 'The index is damaged, so searches may miss records or find wrong ones.',
  },
  indexMended: {
    number: 505,
    severity: 'info',
    text: 'The descriptors of file {file} were rebuilt in {count} entries.',
    cause: 'They agree with the records again.',
  },
  indexBeyondRepair: {
    number: 506,
    text: 'File {file} has two records with one value of a unique descriptor.',
    hint: 'Change or delete one of them, and repair it again.',
    cause: 'The second was stored while the index was damaged.',
  },
  unchecked: {
    number: 507,
    text: 'File {file} could not be checked: {reason}',
    cause: 'Its database, or that of its master, failed.',
    cure: 'Mend the cause, and verify again.',
  },
  altered: {
    number: 510,
    severity: 'info',
    text: 'File {file} has gained: {gains}.',
    cause: 'Its replicates follow at the next run of the task.',
  },
  nothingGained: {
    number: 511,
    severity: 'info',
    text: 'File {file} has all of these fields and descriptors already.',
    cause: 'Only its long names can have changed.',
  },
  notAnExtension: {
    number: 512,
    text: 'The new definition {what} {field} of file {file}.',
    hint: 'Keep all that the file has as it is. New fields go at the end, or at the end of a periodic group.',
    cause: 'Altering a file adds fields and descriptors, and never changes stored values.',
  },
  fieldChanged: {
    number: 513,
    text: 'The new definition changes {field} of file {file} from {from} to {to}.',
    hint: 'Keep it as it is. If the file was defined from an FDT, give an FDT again, and its DDM with --ddm.',
    cause: 'Altering a file never changes a field. A DDM does not tell all the options that an FDT has.',
  },
});
