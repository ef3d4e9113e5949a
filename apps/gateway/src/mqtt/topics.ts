import { unescape } from 'node:querystring';
import type { Origin } from '#domain';

export function reportsFilter(prefix: string): string {
  return `${prefix}/reports/#`;
}

/** The level after PREFIX/reports, if there is one. Deeper levels are the device's own. */
export function feederOfTopic(prefix: string, topic: string): string | undefined {
  const [level] = topic.slice(`${prefix}/reports/`.length).split('/');
  return level === '' ? undefined : unescape(level);
}

export function pulseTopic(prefix: string, { feederId, monitorId }: Origin): string {
  return `${prefix}/pulses/${levelOf(feederId)}/${levelOf(monitorId)}`;
}

/** A name stays one level, and never becomes a wildcard. */
function levelOf(name: string): string {
  return name.replace(/[%/+#\p{Cc}]/gu, encodeURIComponent);
}
