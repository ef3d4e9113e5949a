import { type ReactNode, useEffect, useRef } from 'react';
import type { FleetView, SessionView } from '#shared';
import { useFileDrop } from '../analyse/dropped-files.js';
import { FleetContext } from '../data/fleet-context.js';
import { connection, goLive } from '../data/live.js';
import { route } from '../data/route.js';
import { useStore } from '../data/store.js';
import { onAnything, useResource } from '../data/use-resource.js';
import { PAGES } from '../pages.js';
import { Icon } from '../parts/icon.js';
import { Time } from '../parts/time.js';
import { Annunciator } from './annunciator.js';
import { Boundary } from './boundary.js';
import { Header } from './header.js';

function CurrentPage({ path }: { path: string }): ReactNode {
  const [, section, id] = path.split('/');
  const page = PAGES.find((candidate) => candidate.path === (id ? `/${section}/:id` : `/${section}`));
  return page ? <page.View id={decodeURIComponent(id ?? '')} /> : <p className="empty">There is no such page.</p>;
}

function focusSearch(event: KeyboardEvent): void {
  const search = document.querySelector<HTMLElement>('input[type=search]');
  if (event.key !== '/' || !search || (event.target as HTMLElement).matches('input, textarea, select')) return;
  event.preventDefault();
  search.focus();
}

export function Frame({ user }: { user: SessionView }): ReactNode {
  const { path } = useStore(route);
  const { state, since } = useStore(connection);
  const fleet = useResource<FleetView>('feeders', onAnything);
  // A stream that is refused cannot say why; asking who we are shows whether the session has ended.
  useResource(state === 'lost' ? 'session' : undefined);
  const main = useRef<HTMLElement>(null);
  const isDragging = useFileDrop();

  useEffect(() => {
    const stop = new AbortController();
    goLive(stop.signal);
    window.addEventListener('keydown', focusSearch, { signal: stop.signal });
    return () => stop.abort();
  }, []);

  useEffect(() => {
    window.scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [path]);

  return (
    <FleetContext value={fleet}>
      <div className="top">
        <Header user={user} />
        {state === 'lost' && (
          <p className="banner critical" role="alert">
            <Icon name="offline" /> Connection lost at {since && <Time of={since.toISOString()} />}. New faults will not
            appear until it returns. Trying again…
          </p>
        )}
        {fleet.data?.problems.map((problem) => (
          <p key={problem} className="banner warning" role="alert">
            <Icon name="warning" /> {problem}
          </p>
        ))}
      </div>
      <main ref={main} tabIndex={-1} className={state === 'lost' ? 'stale' : undefined}>
        <Boundary key={path}>
          <CurrentPage path={path} />
        </Boundary>
      </main>
      <Annunciator />
      {isDragging && <div className="drop-cover">Drop records to analyse them</div>}
    </FleetContext>
  );
}
