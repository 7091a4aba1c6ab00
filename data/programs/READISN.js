// NATURAL READISN 10/11 7 AA,AE. reads one record with a direct call.

/** @type {import('./parameters.js').NaturalProgram} */
export default async function readIsn([file = '', isn = '1', format = 'AA.'], { call }) {
  const [dbid, fnr] = file.split('/').map(Number);
  if (!dbid || !fnr) throw new Error('Give DBID/FNR, an ISN and a format buffer.');
  const reply = await call(dbid, { command: 'L1', fnr, isn: Number(isn), buffers: [{ format }] });
  if (reply.response !== 0) throw new Error(`L1 got response ${reply.response}.`);
  console.log(Buffer.from(reply.records?.[0] ?? '', 'latin1').toString());
}
