import { readFileSync } from 'node:fs';
import { listDdms } from '../../src/adabas/source/ddm-list.js';
import { createSchema } from '../../src/mapping/edit.js';
import { EMPTY_MAPPING } from '../../src/mapping/model.js';

export const DDM_TEXT = readFileSync('data/EMPLOYEES.NSD', 'utf8');
export const ddmOf = (text) => listDdms({ name: 'a DDM', text })[0];
export const DDM = ddmOf(DDM_TEXT);

export const employees = (ddm = DDM) => createSchema(EMPTY_MAPPING, ddm);
