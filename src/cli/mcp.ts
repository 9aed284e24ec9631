import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { createServer } from '../mcp/server.ts';
import { type Call, warn } from './command.ts';
import { settingsFor } from './settings.ts';

export async function run(call: Call<{ allowRecall?: boolean }>): Promise<void> {
  if (process.stdin.isTTY)
    warn(
      'This speaks the Model Context Protocol on stdin and stdout. Add it to an assistant as the command `earshot mcp`.',
    );
  const server = createServer(() => settingsFor(call), call.options);
  await server.connect(new StdioServerTransport());
}
