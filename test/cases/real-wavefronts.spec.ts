// Simulated bursts, spoilt in the ways that field recorders spoil them.
import { describe, expect, it } from 'vitest';
import { type ChannelName, type Place, VOLTAGE_CHANNELS } from '#domain';
import { type SimulatedRecord, simulateBurst } from '#simulation';
import { networkOf } from '../support/models.js';
import { OVERHEAD, missM, onlyEvent, transmissionScript } from '../support/wave-cases.js';

const LINE = `New Line.SR bus1=S bus2=R length=60 ${OVERHEAD}
  New Monitor.S element=Line.SR terminal=1
  New Monitor.R element=Line.SR terminal=2`;
const model = networkOf(transmissionScript(LINE));
const RATE_HZ = 2.5e6;
const site = { line: 'SR', offsetM: 17_300 };

function burstsOf(at: Place, atS: number) {
  const truth = networkOf(transmissionScript(`${LINE}\nNew Line.beyond bus1=R bus2=far length=70 ${OVERHEAD}`));
  return simulateBurst(truth, {
    durationS: atS + 7e-4,
    fault: { atS, site: at, type: 'BG', resistanceOhm: 10 },
    riseS: 1e-6,
    busCapacitanceF: 5e-9,
    recorder: { rateHz: RATE_HZ, noise: 0.001 },
  }).records;
}
const internal = burstsOf(site, 1.4e-3);
/** When the front reaches R, at 99 % of the speed of light. */
const FRONT_AT_R_S = 1.4e-3 + (60_000 - site.offsetM) / 2.97e8;

/** The voltages alone, in per unit of their largest change, each sample passed through `spoil`. */
function voltages(record: SimulatedRecord, spoil = (value: number, _phase: number, _timeS: number) => value) {
  const traces = VOLTAGE_CHANNELS.map((name) => record.channels[name]!);
  // A coupler passes no power frequency.
  const changes = traces.map((trace) => {
    let output = 0;
    return trace.map((value, n) => (output = 0.995 * (output + value - trace[Math.max(0, n - 1)])));
  });
  const peak = Math.max(...changes[1].map(Math.abs));
  const channels = changes.map((change, phase): [ChannelName, Float32Array] => [
    VOLTAGE_CHANNELS[phase],
    change.map((value, n) => spoil(value / peak, phase, n / RATE_HZ)),
  ]);
  return { ...record, channels: Object.fromEntries(channels) };
}
const bump = (timeS: number, widthS: number) => Math.exp(-((timeS / widthS) ** 2));
const ring = (timeS: number) => (timeS > 0 ? Math.exp(-timeS / 2e-5) * Math.sin(2 * Math.PI * 2e5 * timeS) : 0);

describe('a fault of one phase keeps its place and its type', () => {
  it.each<[string, Parameters<typeof voltages>[1]]>([
    [
      'behind a precursor on another phase',
      (v, phase, t) => v + (phase === 2 ? 0.15 * bump(t - FRONT_AT_R_S + 3e-5, 3e-6) : 0),
    ],
    ['behind a pulse of interference', (v, phase, t) => v + (phase === 0 ? 0.5 * bump(t - 3e-4, 8e-7) : 0)],
    ["under the ringing of a VT's earth lead", (v, _, t) => v + 1.5 * ring(t - FRONT_AT_R_S)],
    ['under that ringing, of the other sign', (v, _, t) => v - 1.5 * ring(t - FRONT_AT_R_S)],
    ['when the recorder clips', (v) => Math.max(-0.45, Math.min(0.45, v))],
  ])('%s', (_, spoil) => {
    const event = onlyEvent(model, [voltages(internal[0]), voltages(internal[1], spoil)]);
    expect(event).toMatchObject({ kind: 'fault', type: 'BG' });
    expect(missM(model, event, site)).toBeLessThan(200);
  });
});

it('leaves the type open when the two ends name the phases differently', () => {
  const { VA, VB, VC, IA, IB, IC } = internal[1].channels;
  const renamed = { ...internal[1], channels: { VA: VB, VB: VC, VC: VA, IA: IB, IB: IC, IC: IA } };
  const event = onlyEvent(model, [internal[0], renamed]);
  expect(event.type).toBeUndefined();
  expect(missM(model, event, site)).toBeLessThan(200);
});

it('calls a fault external from voltages alone when its waves cross the whole line, and says what it cannot rule out', () => {
  const records = burstsOf({ line: 'beyond', offsetM: 25_000 }, 4e-4).map((record) => voltages(record));
  expect(onlyEvent(model, records)).toMatchObject({
    kind: 'upstream',
    warnings: [expect.stringMatching(/through bus R; .* close to that bus cannot be ruled out/)],
  });
});
