import { SPACE } from '../../store/keys.js';
import type { Reader } from '../../store/store.js';
import { Table } from '../../store/table.js';
import type { Confirmation, ReplicateSpecification } from '../target.js';

export interface ReplicateRole extends ReplicateSpecification {
  /** The file came into being with its copy, so it goes again if that copy is given up. */
  created: boolean;
  /** Every run since its copy began has been faithful, so it has no record that its master did not have then. */
  exact?: boolean;
}

/** What a database stores about its replicates, by file number. */
export interface ReplicateTables {
  roles: Table<ReplicateRole>;
  confirmations: Table<Confirmation>;
  /** Those that are gaining a descriptor or being restored, and take no run meanwhile. */
  altering: Set<number>;
}

export async function loadReplicateTables(reader: Reader): Promise<ReplicateTables> {
  return {
    roles: await Table.load(reader, SPACE.replicate),
    confirmations: await Table.load(reader, SPACE.confirmation),
    altering: new Set(),
  };
}
