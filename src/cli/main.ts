#!/usr/bin/env node
import { runToEnd } from './command.js';
import { parseCommandLine } from './parse.js';

const { run, failureStatus } = await parseCommandLine(process.argv.slice(2));
process.exitCode = await runToEnd(run, failureStatus);
// A command that stopped early may still be waiting for input, which would keep the process alive.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
