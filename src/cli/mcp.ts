import { existsSync } from 'node:fs';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { places } from '../config/places.ts';
import { createServer } from '../mcp/server.ts';
import { type Call, warn } from './command.ts';
import { settingsFor } from './settings.ts';

export async function run(call: Call<{ allowRecall?: boolean }>): Promise<void> {
  if (process.stdin.isTTY)
    warn(
      'This speaks the Model Context Protocol on stdin and stdout. Add it to an assistant as the command `earshot mcp`.',
    );
  // Many clients start a server without this variable, by which the engine's socket is found.
  const usual = `/run/user/${process.getuid?.()}`;
  if (!process.env.XDG_RUNTIME_DIR && existsSync(usual) && !existsSync(places().socket))
    process.env.XDG_RUNTIME_DIR = usual;
  const server = createServer(() => settingsFor(call), call.options);
  await server.connect(new StdioServerTransport());
}
