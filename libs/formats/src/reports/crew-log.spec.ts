import { describe, expect, it } from 'vitest';
import { parseTime } from '#domain';
import { textFile } from '../../../../test/support/comtrade-text.js';
import { loadCase, truthsOf } from '../../../../test/support/records.js';
import { readCrewLog } from './crew-log.js';

const { network } = await loadCase('field', truthsOf('field')[0].id);
const read = (text: string) => readCrewLog(textFile('log', text), network, 'north');
const HEAD = 'time,line,offset (m)\n';
const GOOD = '2026-03-14 09:33,L816_824,1524\n';

describe('readCrewLog', () => {
  it.each([
    HEAD + GOOD,
    'Faults found\nCrew;Line;Date;Time;Offset [km]\nA;l816_824;14.03.2026;09:33;1,524',
    'Time,Line,Offset (ft)\n3/14/2026 9:33 AM,Line.L816_824,5000',
    `${HEAD}2026-03-14T10:33:00+01:00,L816_824,1\u00a0524 m`,
    `feeder,${HEAD}south,2026-03-14 09:00,L9,1\nNorth,${GOOD}`,
  ])('reads %j', (text) => {
    const place = { line: 'L816_824', offsetM: expect.closeTo(1524, 6) };
    expect(read(text)).toMatchObject({ found: [{ timeNs: parseTime('2026-03-14T09:33:00Z'), place }], refused: [] });
  });

  it.each([
    ['2026-03-14 10:00,L9,5', /no line "L9"/],
    ['2026-03-14 10:00,L816_824,9000', /9000 m is not on L816_824/],
    ['2026-03-14 10:00,L816_824,', /no plain number/],
    ['2026-03-14 10:00,L816_824,2.900', /thousands or a decimal/],
    ['2026-02-30 10:00,L816_824,5', /is not a time/],
    ['01/02/2026 10:00,L816_824,5', /day or month first/],
  ])('sets aside %j and keeps the rest', (row, reason) => {
    const refused = [{ row: 3, reason: expect.stringMatching(reason) }];
    expect(read(HEAD + GOOD + row)).toMatchObject({ found: [{ row: 2 }], refused });
  });

  it.each([
    ['time,line\n', /needs the columns/],
    ['time,line,offset (poles)\n', /should be in m, km/],
    [`${HEAD}2026-03-14 10:00,L9,5`, /log line 2: no row can be used/],
    [HEAD + GOOD.repeat(5001), /limited to 5000 rows/],
  ])('refuses a file that is no log of this feeder (%#)', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});
