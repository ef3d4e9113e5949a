import { useEffect, useEffectEvent, useState } from 'react';
import { messageOf } from '#domain';
import { request } from './api.js';
import { type Change, lastChange } from './live.js';

/** However fast changes come, a view asks no more often than this. */
const REST_MS = 400;

export interface Resource<T> {
  data?: T;
  error?: string;
}

/** Fetches a resource, and again on each change that `isStaleAfter` picks. The old answer stays until the new one. */
export function useResource<T>(resource: string | undefined, isStaleAfter?: (change: Change) => boolean): Resource<T> {
  const [state, setState] = useState<Resource<T>>({});
  const isStale = useEffectEvent((change: Change) => change.subject === 'reset' || isStaleAfter?.(change));

  useEffect(() => {
    if (resource === undefined) return undefined;
    let [wanted, loading, stopped, failed] = [false, false, false, false];
    const load = async (): Promise<void> => {
      wanted = true;
      if (loading) return;
      loading = true;
      while (wanted && !stopped) {
        wanted = false;
        const next: Resource<T> = await request<T>(resource).then(
          (data) => ({ data }),
          (error: unknown) => ({ error: messageOf(error) }),
        );
        failed = next.error !== undefined;
        if (!stopped) setState(({ data }) => ({ data, ...next }));
        await new Promise((resume) => setTimeout(resume, REST_MS));
      }
      loading = false;
    };
    void load();
    const unsubscribe = lastChange.subscribe(() => {
      const change = lastChange.get();
      if (change && (failed || isStale(change))) void load();
    });
    return () => {
      stopped = true;
      unsubscribe();
    };
  }, [resource]);

  return resource === undefined ? {} : state;
}

export const onEvents = ({ subject }: Change): boolean => subject === 'event';
export const onAnything = (): boolean => true;
