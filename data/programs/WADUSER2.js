// Keeps the management's EMPLOYEES records out of the branch database 30.

/** @type {import('./parameters.js').RecordExit} */
export default function waduser2({ replicate, record, selected }) {
  const confidential = String(record.DEPT ?? '').startsWith('MGMT');
  return selected && !(confidential && replicate.startsWith('30/'));
}
