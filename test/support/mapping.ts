import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { readMapping } from '../../src/mapping/read.js';
import { batch } from './dialog.js';
import { programFor } from './programs.js';
import { openTestSite } from './site.js';

export const PEOPLE_TABLES = `
  CREATE TABLE people (isn BIGINT NOT NULL, id VARCHAR(8), surname VARCHAR(20), born DATE);
  CREATE TABLE people_lang (isn BIGINT NOT NULL, place INTEGER NOT NULL, code VARCHAR(3));`;

export const STAFF_DECK = 'SYSMAP\nD\nC,EMPLOYEES\nstaff,40\n';

/** A home with the demo's DDMs in its mappings folder, and two tables in DBID 40. */
export async function openMappingSite(context) {
  programFor(context, 'sqlite3');
  const site = await openTestSite();
  const mappingsPath = join(site.path, 'mappings');
  mkdirSync(mappingsPath);
  for (const name of ['EMPLOYEES.NSD', 'VEHICLES.NSD']) copyFileSync(join('data', name), join(mappingsPath, name));
  const database = join(site.path, '..', 'shop.db');
  const select = (sql) => execFileSync('sqlite3', [database, sql], { encoding: 'utf8' }).trim();
  select(PEOPLE_TABLES);
  await site.remotes.set(40, `sqlite:${database}`);
  return Object.assign(site, { mappingsPath, select });
}

/** Adds schema `staff`, from all of EMPLOYEES. */
export async function withStaff(site) {
  const { code, output } = await batch(site, STAFF_DECK);
  expect(code, output).toBe(0);
  return site;
}

export const mappingText = (site) => readFileSync(join(site.mappingsPath, 'etp.map'), 'utf8');

export const schemaIn = (site) => readMapping({ name: 'etp.map', text: mappingText(site) }).schemas[0];
