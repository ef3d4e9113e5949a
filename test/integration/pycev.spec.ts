import { expect, it } from 'vitest';
import { isOnAt, secondsBetween } from '#domain';
import { readRecords } from '#formats';
import { textFile } from '../support/comtrade-text.js';
import { PYTHON, runPython } from '../support/python.js';
import { describeWith } from '../support/requirement.js';
import { cevText } from '../support/sel-text.js';

const SCRIPT = `
import datetime, json, sys, pycev
text = json.load(sys.stdin)
record = pycev.Cev(data=text)
print(json.dumps({
    'intact': all(pycev.row_wise_checksum(row).validity for row in text.split('\\n')[:len(record.record_lines)]),
    'startS': record.time[0].replace(tzinfo=datetime.timezone.utc).timestamp(),
    'lengthS': (record.time[-1] - record.time[0]).total_seconds(),
    'firmware': record.fid,
    'analog': dict(zip(record.analog_channel_ids, record.analog_channels)),
    'status': dict(zip(record.status_channel_ids, record.status_channels)),
}))
`;

describeWith([PYTHON], "SEL's compressed reports, against pycev", () => {
  it.each([4, 16])('agree at %i samples a cycle', (samplesPerCycle) => {
    const text = cevText({ samplesPerCycle });
    const theirs = runPython(SCRIPT, text.replaceAll('\r', ''));
    const [{ analog, status = [], timesS, startNs, device, warnings }] = readRecords([
      textFile('r.cev', text),
    ]).recordings;

    expect([theirs.intact, warnings, device]).toEqual([true, [], theirs.firmware]);
    expect(analog.map(({ values }) => Array.from(values, (value) => value + 0))).toEqual(
      Object.values<number[]>(theirs.analog).map((values) => values.map((value) => value + 0)),
    );
    // pycev rounds each step to a microsecond.
    expect(secondsBetween(0n, startNs)).toBeCloseTo(theirs.startS, 4);
    expect(timesS.at(-1)).toBeCloseTo(theirs.lengthS, 3);
    const states = status.map((channel) => [
      channel.name,
      Array.from(timesS, (timeS) => Number(isOnAt(channel, timeS + 1e-9))),
    ]);
    // pycev 0.1.0 takes the first bit for the column of the trigger's mark, and drops it.
    expect(Object.fromEntries(states.slice(1))).toEqual(Object.fromEntries(Object.entries(theirs.status).slice(1)));
  });
});
