import type { SessionView } from '#shared';
import { Store, useStore } from './store.js';

const READ_TIMEOUT_MS = 30_000;

export const session = new Store<SessionView | 'signed-out' | undefined>(undefined);

export function useCanOperate(): boolean {
  const current = useStore(session);
  return typeof current === 'object' && current.roles.includes('operator');
}

/** A path whose inserted values stay one part each, whatever they hold: path`events/${id}`. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

/** Leaves out what is empty. */
export function query(values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== '');
  return given.length > 0 ? `?${new URLSearchParams(given.map(([key, value]) => [key, String(value)]))}` : '';
}

/** Relative, so that the console also works under a proxy's prefix. */
export const apiUrl = (resource: string): string => `api/v1/${resource}`;

export async function request<T>(resource: string, method = 'GET', body?: object): Promise<T> {
  const content =
    body instanceof FormData || body instanceof Blob
      ? { body }
      : { body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } };
  const signal = method === 'GET' ? AbortSignal.timeout(READ_TIMEOUT_MS) : undefined;
  const response = await fetch(apiUrl(resource), { method, signal, ...(body && content) }).catch(() => {
    throw new Error('The server cannot be reached');
  });
  if (response.status === 401) session.set('signed-out');
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok) return answer as T;
  throw new Error((answer as { error?: string } | undefined)?.error ?? `The server answered ${response.status}`);
}
