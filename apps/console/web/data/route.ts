import { path } from './api.js';
import { Store } from './store.js';

export interface Route {
  path: string;
  parameters: Record<string, string>;
}

function read(): Route {
  const [pathname, search] = location.hash.slice(1).split('?');
  return { path: pathname || '/', parameters: Object.fromEntries(new URLSearchParams(search)) };
}

export const route = new Store(read());
window.addEventListener('hashchange', () => route.set(read()));

/** Changes the address without adding to the history, as when a filter is typed. */
export function replaceRoute(hash: string): void {
  history.replaceState(undefined, '', hash);
  route.set(read());
}

export const eventLink = (id: string): string => path`#/events/${id}`;
export const feederLink = (id: string): string => path`#/feeders/${id}`;
