// A fault indicator trips when fault current passes it, so it says on which side of it the fault is.
import type { IndicatorReport } from '#domain';
import type { Line, Topology } from '#network';
import { sum } from '#numerics';
import { sideOf } from '../analysis/side.js';
import type { FaultCase } from '../methods/method.js';
import type { Factor } from './factor.js';

/** The fraction of reports that are right. A judgement, with no field data to measure it by. */
const RELIABILITY = 0.98;
/** A source beyond an indicator may or may not feed enough current back to trip it. */
const TRIPS_ON_BACKFEED = 0.5;

interface Reading {
  report: IndicatorReport;
  /** That it trips for a fault on the named line. */
  tripChance(line: string): number;
}

export const indicator: Factor = {
  name: 'indicator',
  logLikelihood(faultCase) {
    const readings = readingsOf(faultCase);
    if (readings.length === 0) return undefined;
    return (line) => sum(readings.map((reading) => Math.log(chanceOfReport(reading, line.name))));
  },
  warnings(faultCase, place) {
    const unknown = faultCase.indicators
      .filter((report) => !faultCase.topology.line(report.line))
      .map((report) => `the indicator on ${report.line} was ignored: the model has no such line`);
    if (!place) return unknown;
    const contradicted = readingsOf(faultCase)
      .filter((reading) => chanceOfReport(reading, place.line) < 1 - TRIPS_ON_BACKFEED)
      .map(({ report }) =>
        report.tripped
          ? `the indicator on ${report.line} tripped, but a fault on ${place.line} sends no current through it`
          : `the indicator on ${report.line} did not trip, but a fault on ${place.line} is fed through it`,
      );
    return [...unknown, ...contradicted];
  },
};

function chanceOfReport(reading: Reading, line: string): number {
  return reading.report.tripped ? reading.tripChance(line) : 1 - reading.tripChance(line);
}

function readingsOf({ indicators, topology }: FaultCase): Reading[] {
  const byLine = new Map<Line, IndicatorReport>();
  for (const report of indicators) {
    const line = topology.line(report.line);
    // An indicator resets after a while, so a trip outranks a later "not tripped".
    if (line && !byLine.get(line)?.tripped) byLine.set(line, report);
  }
  return [...byLine].map(([line, report]) => ({ report, tripChance: tripChanceOf(line, topology) }));
}

function tripChanceOf(indicated: Line, topology: Topology): (line: string) => number {
  const distanceM = (bus: string): number => topology.fromSource.distanceM.get(bus) ?? Infinity;
  const reversed = topology.fromSource.back.get(indicated.bus1)?.line === indicated;
  const farBus = reversed || distanceM(indicated.bus1) > distanceM(indicated.bus2) ? indicated.bus1 : indicated.bus2;
  const beyond = sideOf(topology, farBus, indicated.name);
  const onLoop = beyond.buses.has(indicated.bus1) && beyond.buses.has(indicated.bus2);
  return (line) => {
    if (line === indicated.name) return RELIABILITY;
    if (!indicated.closed) return 1 - RELIABILITY;
    if (!onLoop && beyond.lines.has(line)) return RELIABILITY;
    return beyond.hasSource ? TRIPS_ON_BACKFEED : 1 - RELIABILITY;
  };
}
