import { Box } from 'ink';
import { type ComponentType, useSyncExternalStore } from 'react';
import { Badge } from './components/badge.tsx';
import { Lines } from './components/lines.tsx';
import { Panel } from './components/panel.tsx';
import { footerLine, headerLine, statusLine } from './draw/bars.ts';
import { noticeArea } from './draw/notices.ts';
import { BADGE_WIDTH } from './draw/signal.ts';
import { bodyHeight, dialogBody } from './layout.ts';
import { Inputs } from './screens/inputs.tsx';
import { Library } from './screens/library.tsx';
import { Live } from './screens/live.tsx';
import { Page } from './screens/page.tsx';
import { Rewind } from './screens/rewind.tsx';
import { Search } from './screens/search.tsx';
import { Session } from './screens/session.tsx';
import { Settings } from './screens/settings.tsx';
import { Strip } from './screens/strip.tsx';
import type { App } from './state/app.ts';
import { isCompact, screenOf } from './state/selectors.ts';
import type { ScreenName } from './state/state.ts';
import { bold } from './text/line.ts';

const SCREENS: Readonly<Record<ScreenName, ComponentType<{ readonly app: App }>>> = {
  live: Live,
  rewind: Rewind,
  library: Library,
  search: Search,
  session: Session,
  inputs: Inputs,
  settings: Settings,
  help: Page,
  messages: Page,
};

/** The frame around every screen. Away from the live screen, the header carries the recorder's state. */
export function Root({ app }: { readonly app: App }) {
  const state = useSyncExternalStore(app.subscribe, () => app.state);
  if (isCompact(state)) return <Strip app={app} />;
  const { columns, rows } = state.size;
  const Screen = SCREENS[screenOf(state)];
  const badge = Screen === Live ? 0 : BADGE_WIDTH;
  const dialog = dialogBody(state);
  return (
    <Box flexDirection="column" width={columns} height={rows}>
      <Box>
        <Lines lines={[headerLine(state, columns - badge)]} width={columns - badge} />
        {badge > 0 && <Badge app={app} height={1} />}
      </Box>
      <Box flexDirection="column" flexShrink={0} height={bodyHeight(state)}>
        <Screen app={app} />
      </Box>
      {dialog.length > 0 && (
        <Panel
          width={columns}
          height={dialog.length + 2}
          tone="accent"
          title={[bold(state.dialog?.title ?? 'Which languages do you speak?')]}
          lines={dialog}
        />
      )}
      <Lines
        lines={[...noticeArea(state), statusLine(state, columns), footerLine(state, columns)]}
        width={columns}
      />
    </Box>
  );
}
