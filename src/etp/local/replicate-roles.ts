import { formatFileId, sameFile } from '../../adabas/file-id.js';
import { layoutOf } from '../../adabas/layout.js';
import { accessMessages } from '../../messages/access.js';
import { definitionMessages } from '../../messages/core.js';
import { EtpError, type Message } from '../../messages/message.js';
import { withFileTaken } from '../../nucleus/files.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { verifyPassword } from '../../nucleus/password.js';
import { sameAdmin } from '../definitions.js';
import { firstDifference } from '../field-match.js';
import type { ReplicateChecks, ReplicateSpecification, Target } from '../target.js';
import { followMaster } from './alter.js';
import type { ReplicateTables } from './replicate-tables.js';
import { addSystemRole, checkSystemFile } from './system-files.js';

const NO_CHECKS: ReplicateChecks = { replicate: false, confirmation: false };

export function replicateRoles(nucleus: Nucleus, tables: ReplicateTables): Omit<Target, 'apply' | 'inspect'> {
  const { roles, confirmations } = tables;
  const { catalog, queue, store } = nucleus;

  function check(specification: ReplicateSpecification, checks: ReplicateChecks, replace: boolean): void {
    const { fnr, confirmationFnr, master, keyField } = specification;
    const file = catalog.nameOf(fnr);
    const entry = catalog.files.get(fnr);
    const role = roles.get(fnr);
    const conflict =
      entry?.roles.find((one) => one !== 'replicate') ?? (fnr === confirmationFnr ? 'confirmation' : undefined);
    if (conflict) throw new EtpError(definitionMessages.roleConflict({ file, wanted: 'replicate', role: conflict }));
    if (role && !sameAdmin(role.admin, specification.admin))
      throw new EtpError(definitionMessages.replicateExists({ file }));
    checkSystemFile(catalog, confirmationFnr, 'confirmation', checks.confirmation);
    if (entry?.fdt === undefined || followsMaster(specification)) return;
    const field = checks.replicate ? firstDifference(entry.fdt, specification.fdt) : undefined;
    if (field !== undefined) throw new EtpError(definitionMessages.fdtDiffers({ file, field }));
    if (keyField !== undefined && !layoutOf(entry.fdt).elements.get(keyField)?.definition.options.includes('UQ')) {
      throw new EtpError(definitionMessages.keyNotUnique({ field: keyField, file }));
    }
    const isCopy = role !== undefined || (entry.copyOf !== undefined && sameFile(entry.copyOf, master));
    if (!replace && !isCopy && catalog.countsOf(fnr).records > 0) {
      throw new EtpError(definitionMessages.replicateNotEmpty({ file, master: formatFileId(master) }));
    }
  }

  /** A file that was created from a master's FDT takes the FDT of whichever master it is copied from next. */
  function followsMaster({ fnr }: ReplicateSpecification): boolean {
    return roles.get(fnr)?.created === true;
  }

  /** Keeps users out of an ordinary file that is about to become the confirmation file. */
  function withConfirmationFile<Result>(fnr: number, work: () => Promise<Result>): Promise<Result> {
    return catalog.files.get(fnr)?.fdt === undefined ? work() : withFileTaken(nucleus, fnr, work);
  }

  return {
    async check(specification, checks) {
      const entry = catalog.files.get(specification.fnr);
      if (entry?.fdt && entry.passwordHash && !(await verifyPassword(checks.password ?? '', entry.passwordHash))) {
        const refusal = checks.password ? accessMessages.wrongFilePassword : accessMessages.fileProtected;
        throw new EtpError(refusal({ file: catalog.nameOf(entry.fnr) }));
      }
      check(specification, checks, false);
    },

    async establish(specification, start, { replace }) {
      const { fnr, confirmationFnr } = specification;
      const notices: Message[] = [];
      let discarded: number[] = [];
      const install = async (): Promise<void> => {
        check(specification, NO_CHECKS, replace);
        const old = catalog.files.get(fnr);
        const created = old === undefined || followsMaster(specification);
        const fdt = created || old.fdt === undefined ? specification.fdt : old.fdt;
        if (old === undefined)
          notices.push(definitionMessages.created({ file: catalog.nameOf(fnr), role: 'replicate' }));
        await queue.commit((writer) => {
          const file = { fnr, fdt, area: catalog.newArea(writer), definedMs: nucleus.clock() };
          discarded = catalog.install(writer, fnr, {
            ...file,
            roles: ['replicate'],
            incomplete: start.copiedThrough !== undefined,
          });
          notices.push(...addSystemRole(catalog, writer, confirmationFnr, 'confirmation'));
          roles.set(writer, fnr, { ...specification, created, exact: start.copiedThrough === 0 });
          confirmations.set(writer, fnr, start);
        });
      };
      check(specification, NO_CHECKS, replace);
      await withFileTaken(nucleus, fnr, () => withConfirmationFile(confirmationFnr, install));
      await catalog.sweep(discarded);
      return notices;
    },

    amend: (specification) =>
      withConfirmationFile(specification.confirmationFnr, async () => {
        const { fnr, confirmationFnr } = specification;
        await followMaster(nucleus, tables, specification);
        const role = roles.get(fnr);
        let notices: Message[] = [];
        if (role === undefined || role.confirmationFnr === confirmationFnr) return notices;
        check(specification, NO_CHECKS, false);
        await queue.commit((writer) => {
          notices = addSystemRole(catalog, writer, confirmationFnr, 'confirmation');
          roles.set(writer, fnr, { ...role, confirmationFnr, definitions: specification.definitions });
        });
        return notices;
      }),

    confirmation: async (fnr) => confirmations.read(store, fnr),

    async release(fnr, passwordHash) {
      const role = roles.get(fnr);
      if (role === undefined) return;
      const file = catalog.dataFile(fnr);
      let discarded: number[] = [];
      await queue.commit((writer) => {
        roles.delete(writer, fnr);
        confirmations.delete(writer, fnr);
        if (!file.incomplete)
          return catalog.files.set(writer, fnr, { ...file, roles: [], copyOf: role.master, passwordHash });
        const emptied = role.created
          ? undefined
          : { ...file, roles: [], area: catalog.newArea(writer), incomplete: false, passwordHash };
        discarded = catalog.install(writer, fnr, emptied);
      });
      await catalog.sweep(discarded);
    },
  };
}
