import type { ActionRequest, EventDetail } from '#shared';
import { path, request } from '../data/api.js';
import { lastChange } from '../data/live.js';

/** Views follow at once, even while the stream is down. */
export async function act(eventId: string, action: ActionRequest): Promise<void> {
  const data = await request<EventDetail>(path`events/${eventId}/actions`, 'POST', action);
  lastChange.set({ subject: 'event', data });
}
