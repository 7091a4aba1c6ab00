import type { Home } from '../../home/home.js';
import { type FoundDdm, findDdm } from '../../mapping/ddm-folder.js';
import type { Mapping } from '../../mapping/model.js';
import { Workspace } from '../../mapping/workspace.js';
import { mappingMessages } from '../../messages/mapping.js';
import { EtpError } from '../../messages/message.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printMessage, printResult } from '../output.js';

export interface MapOptions extends GlobalOptions {
  mapping: string;
  encoding?: string | undefined;
}

interface Tool {
  home: Home;
  workspace: Workspace;
  mapping: Mapping;
  signal: AbortSignal;
}

/** Opens the home and the mapping for `work`, and logs its failure. */
export function withTool(options: MapOptions, work: (tool: Tool) => Promise<void>): Promise<void> {
  return withHome(options, async (home, signal) => {
    const workspace = await Workspace.open({ path: options.mapping, home, encoding: options.encoding });
    try {
      await work({ home, workspace, mapping: workspace.mapping, signal });
    } catch (error) {
      await workspace.log(error instanceof EtpError ? 'ERROR' : 'FATAL', (error as Error).message);
      throw error;
    }
  });
}

export function editMapping(
  options: MapOptions,
  action: string,
  change: (mapping: Mapping, tool: Tool) => Mapping | Promise<Mapping>,
): Promise<void> {
  return withTool(options, async (tool) => {
    await tool.workspace.save(await change(tool.mapping, tool), action);
    await printResult(mappingMessages.mappingSaved({ action, path: options.mapping }));
  });
}

/** A file that could not be read may be why the DDM is not found. */
export async function ddmNamed({ workspace }: Tool, name: string): Promise<FoundDdm> {
  const folder = await workspace.ddms();
  try {
    return findDdm(folder, name);
  } catch (error) {
    for (const warning of folder.warnings) printMessage(warning);
    throw error;
  }
}
