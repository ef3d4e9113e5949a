import { type AlertSettings, type RouteSettings, SEVERITIES } from '#config';
import type { Alert } from './alert.js';

function matches({ groups, feeders, kinds, minSeverity }: RouteSettings, { feeder, kind, severity }: Alert): boolean {
  return (
    SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(minSeverity) &&
    (kinds?.includes(kind) ?? true) &&
    (feeders?.includes(feeder.id) ?? true) &&
    (groups?.some((group) => feeder.groups.includes(group)) ?? true)
  );
}

/** Every route that matches applies. */
export function routesFor(alert: Alert, { channels, routes }: AlertSettings): RouteSettings[] {
  const toAll: RouteSettings = { channels: channels.map(({ name }) => name), minSeverity: 'warning', escalate: [] };
  return (routes.length > 0 ? routes : [toAll]).filter((route) => matches(route, alert));
}

/** A misspelt group or feeder would silently route nothing. */
export function unknownRouteTargets({ routes }: AlertSettings, feeders: readonly Alert['feeder'][]): string[] {
  const ids = new Set(feeders.map(({ id }) => id));
  const groups = new Set(feeders.flatMap((feeder) => feeder.groups));
  return routes.flatMap((route) => [
    ...(route.feeders ?? []).filter((id) => !ids.has(id)).map((id) => `feeder "${id}"`),
    ...(route.groups ?? []).filter((group) => !groups.has(group)).map((group) => `group "${group}"`),
  ]);
}
