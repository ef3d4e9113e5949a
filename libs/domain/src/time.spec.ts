import { describe, expect, it } from 'vitest';
import { formatTime, parseTime, toJson } from '#domain';

describe('event time', () => {
  it('keeps every nanosecond through text', () => {
    expect(parseTime('2001-09-09T01:46:40.000000001Z')).toBe(1_000_000_000_000_000_001n);
    expect(formatTime(1_000_000_000_000_000_001n)).toBe('2001-09-09T01:46:40.000000001Z');
    expect(formatTime(-1n)).toBe('1969-12-31T23:59:59.999999999Z');
  });

  it('honours the zone', () => {
    expect(parseTime('1970-01-01T01:00:00.5+01:00')).toBe(500_000_000n);
  });

  it.each(['2026-03-14T09:51:40', '2026-02-30T00:00:00Z', '14/03/2026'])('refuses %s', (text) => {
    expect(() => parseTime(text)).toThrow(/is not a time/);
  });

  it('becomes text in JSON, at any depth', () => {
    expect(toJson({ segments: [{ startNs: 0n }], uncertaintyNs: 3 })).toEqual({
      segments: [{ start: '1970-01-01T00:00:00.000000000Z' }],
      uncertaintyNs: 3,
    });
  });
});
