import { EtpError } from '../../messages/message.js';
import { sourceMessages } from '../../messages/sources.js';
import type { NamedText } from '../../text/input.js';
import { isAdacmp, readAdacmp } from './adacmp.js';
import { addDdm } from './add-ddm.js';
import { type Ddm, listDdms } from './ddm-list.js';
import type { Definition } from './draft.js';
import { draftFromDdm } from './from-ddm.js';
import { excerpt, linesOf } from './line.js';
import { isOpenSystems, readOpenSystems } from './open-systems.js';

interface DefinitionSources {
  /** An FDT source, ADACMP cards, a DDM source or a SYSTRANS file. */
  source: NamedText;
  /** Adds long names, decimals and dates to an FDT. */
  ddm?: NamedText | undefined;
  /** Picks one DDM, in any letter case, from a file that has several. */
  ddmName?: string | undefined;
}

const LISTED_NAMES = 20;

/** The FDT is valid. Each warning names something that was left out of it. */
export function readDefinition({ source, ddm, ddmName }: DefinitionSources): Definition {
  const ownDdms = listDdms(source);
  if (ownDdms !== undefined) {
    if (ddm !== undefined) throw new EtpError(sourceMessages.twoDdms({ name: source.name }));
    const chosen = choose(ownDdms, source.name, ddmName);
    return named(draftFromDdm(chosen.rows()).finish(chosen.place), chosen);
  }
  const plain = readFdt(source);
  if (ddm === undefined) {
    if (ddmName !== undefined) throw new EtpError(sourceMessages.noDdm({ name: source.name }));
    return plain;
  }
  const chosen = choose(listDdms(ddm) ?? [], ddm.name, ddmName);
  const { fdt, warnings } = addDdm(plain.fdt, chosen);
  return named({ fdt, warnings: [...plain.warnings, ...warnings] }, chosen);
}

function readFdt(source: NamedText): Definition {
  const lines = linesOf(source);
  if (isAdacmp(lines)) return readAdacmp(lines).finish(source.name);
  if (isOpenSystems(lines)) return readOpenSystems(lines).finish(source.name);
  throw new EtpError(sourceMessages.unknownKind({ name: source.name }));
}

function choose(ddms: Ddm[], name: string, wanted: string | undefined): Ddm {
  const names = [...new Set(ddms.map((ddm) => ddm.name.toUpperCase()))];
  if (names.length === 0) throw new EtpError(sourceMessages.noDdm({ name }));
  const list = [...names.slice(0, LISTED_NAMES), ...(names.length > LISTED_NAMES ? ['...'] : [])].join(', ');
  if (wanted === undefined && names.length > 1) throw new EtpError(sourceMessages.severalDdms({ name, list }));
  // SYSTRANS may hold a DDM twice, as source and as catalogued object. Only the source has rows.
  const matches = ddms.filter((ddm) => ddm.name.toUpperCase() === (wanted?.trim().toUpperCase() ?? names[0]));
  const chosen = matches.find((ddm) => ddm.rows().length > 0) ?? matches[0];
  if (chosen === undefined)
    throw new EtpError(sourceMessages.unknownDdm({ name, wanted: excerpt(wanted ?? ''), list }));
  return chosen;
}

function named({ fdt, warnings }: Definition, { name }: Ddm): Definition {
  return { fdt: name === '' ? fdt : { name, ...fdt }, warnings };
}
