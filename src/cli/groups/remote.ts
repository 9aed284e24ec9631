import type { CommandRow } from '../command.ts';

export const remote: readonly CommandRow[] = [
  {
    usage: 'record',
    summary: 'record once to a WAV file, without an engine',
    options: (command) =>
      command
        .requiredOption('-o, --output <file>', 'the WAV file to write, or - for stdout')
        .option('-d, --duration <seconds>', 'stop after this long (default: at Ctrl-C)')
        .option('--force', 'replace the file if it exists'),
    load: () => import('../record.ts'),
  },
  {
    usage: 'serve',
    summary: 'the engine with HTTP and WebSocket',
    options: (command) =>
      command
        .option('--host <address>', 'where to listen; any but loopback needs EARSHOT_TOKEN', '127.0.0.1')
        .option('--port <number>', 'the port for HTTP and WebSocket; 0 picks a free one', '3131')
        .option('--ws-port <number>', 'a second port, for clients that expect WebSocket on its own')
        .option('--auto-listen', 'record and transcribe whatever is said'),
    load: () => import('../serve.ts'),
  },
  {
    usage: 'mcp',
    summary: 'let an assistant list, search and read sessions, over the Model Context Protocol on stdio',
    options: (command) =>
      command.option('--allow-recall', 'also let it read what was just said; each use is announced'),
    load: () => import('../mcp.ts'),
  },
];
