import { type FSWatcher, watch } from 'node:fs';
import { join } from 'node:path';

/** Tells when the record of a session, or the `.md` of a take, may have changed. */
export class FolderWatch {
  private readonly watchers = new Map<string, FSWatcher>();

  constructor(private readonly onChange: (dir: string, name: string) => void) {}

  set(dirs: readonly string[]): void {
    const wanted = new Map(
      dirs.flatMap((dir) => [dir, join(dir, 'transcriptions')].map((path) => [path, dir] as const)),
    );
    for (const [path, watcher] of this.watchers) {
      if (wanted.has(path)) continue;
      watcher.close();
      this.watchers.delete(path);
    }
    for (const [path, dir] of wanted) {
      if (this.watchers.has(path)) continue;
      try {
        const watcher = watch(path, { persistent: false }, (_, name) => {
          if (name && /^(session.*\.json|\d.*\.md)$/.test(name)) this.onChange(dir, name);
        });
        this.watchers.set(
          path,
          watcher.on('error', () => {}),
        );
      } catch {
        // It is not there yet, or the system has no watches left. Upkeep also polls.
      }
    }
  }
}
