import { type SavedData, type SavedFile, SECTIONS } from '../../etp/archive/saved.js';
import type { RestorationPlan } from '../../etp/database.js';
import * as data from './data.js';
import { flag, listOf, number, object, oneOf, optional, text } from './shape.js';

export const section = oneOf(...SECTIONS);

export const savedFile = object<SavedFile>({
  fnr: data.fnr,
  roles: data.roles,
  data: optional(
    object<SavedData>({
      fdt: data.fdt,
      definedMs: number,
      records: data.count,
      topIsn: data.isn,
      incomplete: optional(flag),
      copyOf: optional(data.fileId),
      passwordHash: optional(text),
    }),
  ),
  master: optional(object({ state: data.masterState, pins: listOf(data.pin) })),
  log: optional(data.logState),
  replicate: optional(
    object({ specification: data.replicateSpecification, created: flag, confirmation: data.confirmation }),
  ),
});

export const restorationPlan = object<RestorationPlan>({
  files: listOf(savedFile),
  stamp: data.stamp,
  replacesEtData: flag,
});
