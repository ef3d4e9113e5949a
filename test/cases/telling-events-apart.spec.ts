import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS, type FaultEvent } from '#domain';
import { type Fault, recloserOperations, type Scenario, simulate } from '#simulation';
import { observe } from '../../apps/cli/src/simulation/observe.js';
import { networkOf } from '../support/models.js';

const WIRE = 'units=km R1=0.3 X1=0.37 R0=0.45 X0=1.5 C1=10 C0=5 Rg=0.0493';
const CABLE = 'units=km R1=0.2 X1=0.12 R0=1 X0=0.4 C1=250 C0=250 Rg=0 Xg=0';

/** A 20 kV busbar with the monitored feeder, and a cable beside it that gives the network its earth capacitance. */
const substation = (starPoint: string) =>
  networkOf(`Set DefaultBaseFrequency=50
    New Circuit.grid bus1=hv basekv=110 frequency=50 R1=0.5 X1=6 R0=0.5 X0=6
    New Transformer.main buses=[hv bar.1.2.3.4] conns=[delta wye] kVs=[110 20] kVAs=[25000 25000] XHL=11 %Rs=[0.3 0.3] wdg=2 ${starPoint}
    New Line.first bus1=bar bus2=mid length=5 ${WIRE}
    New Line.second bus1=mid bus2=end length=7 ${WIRE}
    New Line.neighbour bus1=bar bus2=town length=12 ${CABLE}
    New Load.mid bus1=mid conn=delta kV=20 kW=1200 pf=0.93
    New Load.end bus1=end conn=delta kV=20 kW=900 pf=0.93
    New Load.town bus1=town conn=delta kV=20 kW=2500 pf=0.93
    New Monitor.relay element=Line.first terminal=1`);
const earthed = substation('Rneut=2 Xneut=0');

const fault: Fault = {
  kind: 'fault',
  atS: 0.1,
  site: { line: 'second', offsetM: 3000 },
  type: 'AG',
  resistanceOhm: 3,
  onWaveDeg: 70,
};
const TRUE_M = 8000;

function eventsOf(events: Scenario['events'], more: Partial<Scenario> = {}, network = earthed): FaultEvent[] {
  const conditions = { frequencyHz: 49.95, harmonics: [{ order: 5, share: 0.02 }], recorder: { rateHz: 3200 } };
  return observe(simulate(network, { durationS: 0.3, events, ...conditions, ...more }), {
    network,
    priors: EXACT_PRIORS,
  });
}

function expectOneFault(events: FaultEvent[], withinM: number): FaultEvent {
  expect(events.map(({ kind }) => kind)).toEqual(['fault']);
  expect(Math.abs((events[0].location?.distanceM ?? NaN) - TRUE_M), events[0].reason).toBeLessThan(withinM);
  return events[0];
}

const course = ({ segments }: FaultEvent) => segments.map(({ state, type }) => type ?? state);

describe('harmless events', () => {
  it.each([
    ['capacitor', 1200e3],
    ['load', 1500e3],
    ['motor', 600e3],
    ['inrush', 2000e3],
  ] as const)('names the switching of: %s', (kind, ratingVa) => {
    const events = eventsOf([{ kind, atS: 0.1052, bus: 'end', ratingVa }], { durationS: 1 });
    expect(events.map((event) => event.kind)).toEqual(['switching']);
    expect(events[0].cause).toContain(kind);
  });

  it.each([
    ['the next feeder', { line: 'neighbour', offsetM: 2000 }, 'AG'],
    ['the grid', { bus: 'hv' }, 'BC'],
  ] as const)('calls a fault on %s upstream', (_, site, type) => {
    expect(eventsOf([{ ...fault, site, type, resistanceOhm: 5, durationS: 0.08 }]).map(({ kind }) => kind)).toEqual([
      'upstream',
    ]);
  });
});

describe('an incident', () => {
  it('is one event when the fault evolves', () => {
    const event = expectOneFault(eventsOf([fault, { ...fault, type: 'BG', atS: 0.16 }]), 80);
    expect(course(event)).toEqual(['AG', 'ABG']);
  });

  it('is one event through a trip and a reclose that holds', () => {
    const breaker = recloserOperations({ faultAtS: 0.1, tripAfterS: 0.1, deadTimesS: [0.3], lockout: false });
    const event = expectOneFault(
      eventsOf([{ ...fault, arcVolts: 500, durationS: 0.2 }, ...breaker], { durationS: 0.9 }),
      80,
    );
    expect(course(event)).toEqual(['AG', 'open', 'healthy']);
  });

  it('is one event through two recloses and a lockout', () => {
    const breaker = recloserOperations({ faultAtS: 0.1, tripAfterS: 0.1, deadTimesS: [0.3, 0.4], lockout: true });
    const event = expectOneFault(eventsOf([fault, ...breaker], { durationS: 1.4 }), 80);
    expect(course(event).slice(0, 5)).toEqual(['AG', 'open', 'AG', 'open', 'AG']);
    expect(['open', 'lockout']).toContain(course(event)[5]);
  });

  it('is self-clearing when it lasts half a cycle', () => {
    const events = eventsOf([{ ...fault, arcVolts: 600, durationS: 0.004 }], { recorder: { rateHz: 12_800 } });
    expect(expectOneFault(events, 80).selfClearing).toBe(true);
  });

  it.each([
    [/saturat/, { ctSaturationA: 700 }],
    [/clip/, { clipA: 1100 }],
  ])('warns of %s and keeps it out of the fit', (warning, defect) => {
    const events = eventsOf([{ ...fault, onWaveDeg: 20 }], { recorder: { rateHz: 6400, ...defect } });
    expect(expectOneFault(events, 250).warnings.join()).toMatch(warning);
  });
});

describe.each([
  ['an isolated', substation('Rneut=-1')],
  ['a Petersen-earthed', substation('Rneut=10 Xneut=330')],
])('an earth fault on %s network', (_, network) => {
  it('is on this feeder, and is placed truly or not at all', () => {
    const events = eventsOf([fault], { durationS: 0.4 }, network);
    expect(events).toMatchObject([{ kind: 'fault', type: 'AG' }]);
    const [{ location, reason }] = events;
    expect(location ? location.intervalM[0] <= TRUE_M && TRUE_M <= location.intervalM[1] : Boolean(reason)).toBe(true);
  });

  it('is upstream when it is on the next feeder', () => {
    const events = eventsOf([{ ...fault, site: { line: 'neighbour', offsetM: 6000 } }], { durationS: 0.4 }, network);
    expect(events.map(({ kind }) => kind)).toEqual(['upstream']);
  });
});
