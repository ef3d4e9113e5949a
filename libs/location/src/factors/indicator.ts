import type { Candidate, IndicatorReport } from '#domain';
import { sum } from '#numerics';
import type { Line, Topology } from '#network';
import { sideOf } from '../analysis/side.js';
import type { FaultCase } from '../methods/method.js';

/** The share of indicator reports that are right. */
const RELIABILITY = 0.98;
/** A source beyond an indicator may or may not feed enough current back to trip it. */
const TRIPS_ON_BACKFEED = 0.5;

interface Reading {
  report: IndicatorReport;
  /** That it trips for a fault on the named line. */
  tripChance(line: string): number;
}

/** How likely the indicators' reports are if the fault is on a line. */
export function indicatorLikelihood(faultCase: FaultCase): (line: string) => number {
  const readings = readingsOf(faultCase);
  return (line) => readings.reduce((product, reading) => product * chanceOfReport(reading, line), 1);
}

/** Shifts the probabilities by the indicators' reports, keeping their sum, and puts the best first. */
export function weighByIndicators(candidates: readonly Candidate[], faultCase: FaultCase): Candidate[] {
  if (faultCase.indicators.length === 0 || candidates.some(({ line }) => line === undefined)) return [...candidates];
  const likelihood = indicatorLikelihood(faultCase);
  const weights = candidates.map(({ line = '', probability }) => probability * likelihood(line));
  const stated = sum(candidates.map(({ probability }) => probability));
  // When no candidate agrees with the reports, part of the belief goes to places that the method did not list.
  const agreement = Math.min(1, Math.max(...candidates.map(({ line = '' }) => likelihood(line))) / bestCase(faultCase));
  const kept = agreement > 0.5 ? 1 : 0.7;
  return candidates
    .map((candidate, index) => ({ ...candidate, probability: (kept * stated * weights[index]) / (sum(weights) || 1) }))
    .toSorted((a, b) => b.probability - a.probability);
}

/** A warning for each report that a place contradicts, or that names no line of the model. */
export function indicatorWarnings(faultCase: FaultCase, line: string | undefined): string[] {
  const unknown = faultCase.indicators
    .filter((report) => !faultCase.topology.line(report.line))
    .map((report) => `the indicator on ${report.line} was ignored: the model has no such line`);
  if (line === undefined) return unknown;
  const contradicted = readingsOf(faultCase)
    .filter((reading) => chanceOfReport(reading, line) < 1 - TRIPS_ON_BACKFEED)
    .map(({ report }) =>
      report.tripped
        ? `the indicator on ${report.line} tripped, but a fault on ${line} sends no current through it`
        : `the indicator on ${report.line} did not trip, but a fault on ${line} is fed through it`,
    );
  return [...unknown, ...contradicted];
}

function chanceOfReport(reading: Reading, line: string): number {
  return reading.report.tripped ? reading.tripChance(line) : 1 - reading.tripChance(line);
}

function bestCase(faultCase: FaultCase): number {
  const likelihood = indicatorLikelihood(faultCase);
  return faultCase.network.lines.reduce((best, { name }) => Math.max(best, likelihood(name)), Number.MIN_VALUE);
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
