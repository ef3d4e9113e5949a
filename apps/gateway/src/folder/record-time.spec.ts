import { describe, expect, it } from 'vitest';
import { parseTime } from '#domain';
import { inTimeZone } from './record-time.js';

const recording = (clock: string, fields = {}): any => ({ name: 'a.cfg', startNs: parseTime(`${clock}Z`), ...fields });

describe('inTimeZone', () => {
  it.each([
    ['UTC', '2026-07-01T12:00:00.000000001', 'Z'],
    ['Europe/Oslo', '2026-07-01T12:00:00', '+02:00'],
    ['Europe/Oslo', '2026-03-29T01:59:00', '+01:00'],
    ['Europe/Oslo', '2026-03-29T03:01:00', '+02:00'],
    ['America/St_Johns', '2026-11-01T00:59:00', '-02:30'],
    ['America/St_Johns', '2026-11-01T01:30:00', '-03:30'],
  ])('reads a clock in %s at %s as %s', (zone, clock, offset) => {
    expect(inTimeZone(recording(clock), zone).startNs).toBe(parseTime(clock + offset));
  });

  it('leaves a record that states its zone', () => {
    const stated = recording('2026-07-01T12:00:00', { utcOffsetS: 0 });
    expect(inTimeZone(stated, 'Europe/Oslo')).toBe(stated);
  });
});
