// A client program on each side, over loopback: our library, and the `pg` driver with prepared statements.
import { open } from 'etp';
import { MASTER, REPLICATE } from './etp.mjs';
import { hasChange, TABLE } from './peers/postgres.mjs';

export async function etpClient(bench, url) {
  const client = await open(url);
  bench.defer(() => client.close());
  return {
    async change(changes) {
      for (const { isn, fields } of changes) await client.update(MASTER, isn, fields);
    },
    commit: () => client.commit(),
    has: async ({ isn, fields }) => (await client.read(REPLICATE, isn)).AG === fields.AG,
  };
}

export async function postgresClient(database) {
  const client = await database.connect();
  const salary = { name: 'salary', text: `UPDATE ${TABLE} SET ag = $2 WHERE isn = $1` };
  const city = { name: 'city', text: `UPDATE ${TABLE} SET ag = $2, ac = $3 WHERE isn = $1` };
  return {
    async change(changes) {
      await client.query('BEGIN');
      for (const { isn, fields } of changes) {
        await client.query({ ...(fields.AC ? city : salary), values: [isn, ...Object.values(fields)] });
      }
    },
    commit: () => client.query('COMMIT'),
    has: (change) => hasChange(client, change),
  };
}
