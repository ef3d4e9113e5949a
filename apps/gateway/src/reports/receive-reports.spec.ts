import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, parseTime } from '#domain';
import { identifyReport, readReportFile } from '#formats';
import { decodeBatch, encodeBatch } from '#messaging';
import { textFile } from '../../../../test/support/comtrade-text.js';
import { FORKED_FEEDER } from '../../../../test/support/gateway.js';
import { networkOf } from '../../../../test/support/models.js';
import { receiveReports } from './receive-reports.js';

const feeder = { id: 'north', network: networkOf(FORKED_FEEDER) };
const fleet: any = { feeders: [feeder], get: () => feeder };
const read = (json: unknown) => receiveReports(json, fleet, { timeNs: parseTime('2026-03-14T10:00:00Z') });

describe('receiveReports', () => {
  it('allows for a wrong zone, and refuses a position that would outrank the true ones for years', () => {
    expect(read({ line: 'tie', closed: true, time: '2026-03-15T00:00:00Z' })).toHaveLength(1);
    expect(() => read({ line: 'tie', closed: true, time: '2062-03-14T10:00:00Z' })).toThrow('more than a day ahead');
  });

  it('gives a report the id that it has in a file, and that release 583db9d gave it', () => {
    const reports = [
      { feeder: 'north', line: 'EAST', tripped: true, time: '2026-03-14T09:00:00Z' },
      { feeder: 'north', line: 'tie', closed: false, time: '2026-03-14T09:00:00Z' },
      { feeder: 'north', bus: 'e', retainedPu: { C: 1, A: 0.5 }, time: '2026-03-14T09:00:00Z' },
    ];
    const table = `Feeder;Line;Bus;Tripped;Closed;A;C;Time
      north;Line.east;;yes;;;;2026-03-14T10:00:00+0100
      north;tie;;;no;;;2026-03-14T09:00:00Z
      north;;E;;;50%;1;2026-03-14T09:00:00Z`;
    for (const text of [JSON.stringify(reports), table]) {
      const filed = readReportFile(textFile('r', text), feeder.network);
      expect(filed.map((report) => identifyReport(report, 'north', 0n))).toEqual(read(reports));
    }
    expect(read(reports).map(({ id }) => id)).toEqual([
      '2fa716ea327c91b3f60f',
      '69bc35dd5f9e2a108150',
      'ed8c07d4e63407afa2e9',
    ]);
  });

  it('gives reports that the bus takes, or a named error, for any value in any field', () => {
    const time = '2026-03-14T09:51:41.25+01:00';
    const good = fc.constantFrom<object>(
      { line: 'east', tripped: true, time },
      { line: 'tie', closed: false },
      { bus: 'e', retainedPu: { A: 0.6 }, durationS: 0.1, time },
    );
    const field = fc.constantFrom('feeder', 'line', 'bus', 'time', 'tripped', 'closed', 'retainedPu', 'durationS');
    const damagedTime = fc
      .tuple(fc.nat(time.length), fc.string({ maxLength: 3, unit: fc.constantFrom(...'0129-+:.TZ '.split('')) }))
      .map(([at, text]) => time.slice(0, at) + text + time.slice(at + 1));
    const phases = fc.dictionary(fc.constantFrom('A', 'B', 'C', 'N'), fc.double());
    const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), damagedTime, phases);
    let taken = 0;
    const property = fc.property(good, field, value, (report, key, damage) => {
      let reports;
      try {
        reports = read([{ ...report, [key]: damage }]);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return;
      }
      taken++;
      expect(decodeBatch('evidence', encodeBatch('evidence', reports))).toMatchObject([{ id: reports[0].id }]);
    });
    fc.assert(property, { seed: 4, numRuns: 1500 });
    expect(taken).toBeGreaterThan(100);
  });
});
