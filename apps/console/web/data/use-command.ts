import { type MouseEventHandler, useState } from 'react';
import { messageOf } from '#domain';

export interface Command {
  busy: boolean;
  error?: string;
  run: (work: () => Promise<unknown>) => void;
}

/** Something that the user asks of the server, with its progress and its failure to show. */
export function useCommand(): Command {
  const [state, setState] = useState<Omit<Command, 'run'>>({ busy: false });
  const run = (work: () => Promise<unknown>): void => {
    setState({ busy: true });
    work().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, error: messageOf(error) }),
    );
  };
  return { ...state, run };
}

/** By the second click of a double click, Close or the next incident's Acknowledge may lie under the pointer. */
export function onFirstClick(work: () => void): MouseEventHandler {
  return ({ detail }) => {
    if (detail <= 1) work();
  };
}
