import { type ReactNode, useEffect } from 'react';
import type { SessionView } from '#shared';
import { request, session } from '../data/api.js';
import { useStore } from '../data/store.js';
import { Frame } from './frame.js';
import { SignIn } from './sign-in.js';

const ASK_AGAIN_MS = 2000;

export function App(): ReactNode {
  const current = useStore(session);
  const isUnknown = current === undefined;

  useEffect(() => {
    if (!isUnknown) return undefined;
    const ask = (): void => {
      request<SessionView>('session').then(
        (answer) => session.set(answer),
        () => {},
      );
    };
    ask();
    const timer = setInterval(ask, ASK_AGAIN_MS);
    return () => clearInterval(timer);
  }, [isUnknown]);

  if (current === undefined) return <p className="empty">Connecting to the server…</p>;
  return current === 'signed-out' ? <SignIn /> : <Frame user={current} />;
}
