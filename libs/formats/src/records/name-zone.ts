import { addSeconds, secondsBetween } from '#domain';
import { civilTimeNs, fullYear } from './civil-time.js';
import { parseUtcOffsetS } from './comtrade/cfg-time.js';
import type { Recording } from './recording.js';

/** An IEEE C37.232 name opens with the date, the time and the time code: `240314,065140588,-3,STATION,...`. */
const COMMON_NAME = /^(\d\d|\d{4})(\d\d)(\d\d),(\d\d)(\d\d)(\d\d)\d{0,9},([^,]{1,7}),/;
/** Zones lie 15 minutes apart or more. A name may give the trigger's time, or that of the file's writing. */
const SAME_CLOCK_S = 7 * 60;

/**
 * How far ahead of UTC a header's clock is, by the record's name or else by that of a zip around it.
 * The name's zone counts only if the name shows the same clock reading as the header.
 */
function zoneFromName(name: string, headerNs: bigint): number | undefined {
  for (const part of name.split(/[/\\]/).reverse()) {
    const [, year, month, day, hour, minute, second, code] = COMMON_NAME.exec(part) ?? [];
    if (code === undefined) continue;
    const date = { year: fullYear(Number(year)), month: Number(month), day: Number(day) };
    const namedNs = civilTimeNs(date, `${hour}:${minute}:${second}`);
    if (namedNs === undefined || Math.abs(secondsBetween(namedNs, headerNs)) > SAME_CLOCK_S) return undefined;
    return /^UTC?t?$/i.test(code) ? 0 : parseUtcOffsetS(code);
  }
  return undefined;
}

/** Some recorders write a time code of 0 into every header, so a name's zone outranks that one. */
export function inZoneOfName(recording: Recording): Recording {
  const { name, startNs, utcOffsetS: statedS, warnings } = recording;
  const utcOffsetS = statedS ? undefined : zoneFromName(name, startNs);
  if (utcOffsetS === undefined || utcOffsetS === statedS) return recording;
  const conflict = `${name}: the header's times are marked as UTC, but the name's zone of ${utcOffsetS / 3600} h is used`;
  return {
    ...recording,
    utcOffsetS,
    startNs: addSeconds(startNs, -utcOffsetS),
    warnings: statedS === undefined ? warnings : [...warnings, conflict],
  };
}
