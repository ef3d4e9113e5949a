import type { ReactNode } from 'react';
import type { SessionView } from '#shared';
import { request, session } from '../data/api.js';
import { useCommand } from '../data/use-command.js';
import icon from '../icon.svg';
import { Failure, useTitle } from '../parts/basics.js';

export function SignIn(): ReactNode {
  const { busy, error, run } = useCommand();
  useTitle('Sign in');
  const signIn = async (form: HTMLFormElement): Promise<void> => {
    await request('session', 'POST', Object.fromEntries(new FormData(form)));
    session.set(await request<SessionView>('session'));
  };
  return (
    <main className="sign-in">
      <form
        className="panel stack"
        onSubmit={(event) => {
          event.preventDefault();
          run(() => signIn(event.currentTarget));
        }}
      >
        <h1 className="brand">
          <img src={icon} alt="" /> Faultline
        </h1>
        <label>
          Name <input name="name" autoComplete="username" required autoFocus />
        </label>
        <label>
          Password <input name="password" type="password" autoComplete="current-password" required />
        </label>
        <Failure error={error} />
        <button className="primary" disabled={busy}>
          Sign in
        </button>
      </form>
    </main>
  );
}
