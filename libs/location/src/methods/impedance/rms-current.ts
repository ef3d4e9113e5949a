// A fault without resistance draws |I| = V / |Zs + Z(x)|. An index of that current at the ends of every section says
// which sections can hold the fault, and within one (V / |I|)^2 is a quadratic in x, solved in closed form.
// Resistance lowers the current as distance does, so the answer is the farthest that the fault can be.
import { NotObservableError } from '#domain';
import { faultCurrents, shortCircuitStudyOf } from '#network';
import { abs, block, Z_95 } from '#numerics';
import { requireEarthPath } from './core/earthing.js';
import { searchedNetwork } from './core/loading.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { cacheBy, defineMethod } from '../memoise.js';
import { type ForwardZone, forwardZoneOf, type ZoneSpan, placeOn } from './core/forward-zone.js';
import type { Quantity } from './core/quantity.js';
import { mainReading, type Reading } from './core/readings.js';
import {
  deviationsOff,
  findingOf,
  MOST_DEVIATIONS,
  distancePuOf,
  type SectionEstimate,
} from './core/section-estimate.js';

/** The loop impedance that the monitor sees for a fault at the start, middle and end of each span. */
type Index = Map<ZoneSpan, [number, number, number]>;

/** How far the supply may be from the model's voltage when it was not measured. */
const VOLTAGE_ERROR = 0.03;
const LEAST_ERROR = 0.005;
/** Faults are about as common in each decade of resistance above this. */
const TYPICAL_OHM = 1;

const cachedIndex = cacheBy<ForwardZone, string, Index>();

export const rmsCurrent = defineMethod('rms-current', (faultCase) => {
  const { priors, topology } = faultCase;
  const { monitor, amps, volts } = mainReading(
    faultCase,
    (reading): reading is Reading & { amps: Quantity } => reading.amps !== undefined,
  );
  const loop = loopOf(faultCase.type);
  const zone = forwardZoneOf(searchedNetwork(faultCase.network), monitor);
  requireEarthPath(zone.network, loop);
  const index = cachedIndex(zone, loop.type, () => buildIndex(zone, loop));

  const supply = volts?.before ?? shortCircuitStudyOf(zone.network).healthyVolts(monitor.bus);
  const measuredOhm = abs(loop.of(supply)) / abs(loop.of(amps.change));
  const sourceOhm = [...index.values()].reduce((least, [start]) => Math.min(least, start), Infinity);
  const lineError = Math.hypot(priors.resistance / 2, priors.earthPath / 4, priors.load / 10, LEAST_ERROR);
  // Where voltages were recorded, they show how wrong the model's source is.
  const sourceErrorOhm = volts ? abs(loop.of(volts.change)) / abs(loop.of(amps.change)) - sourceOhm : 0;
  const sigmaOhm = Math.hypot(
    Math.max(priors.sourceImpedance * sourceOhm, Math.abs(sourceErrorOhm)),
    measuredOhm * Math.hypot(lineError, volts ? 0 : VOLTAGE_ERROR),
  );
  const monitorM = topology.fromSource.distanceM.get(monitor.bus) ?? 0;

  const roots = [...index].map(([span, ohms]) => {
    const { lengthM } = span.section;
    return {
      span,
      estimateM: lengthM * distancePuAt(ohms, measuredOhm),
      sigmaM: (sigmaOhm * lengthM) / Math.abs(ohms[2] - ohms[0]),
      spareOhm: measuredOhm - ohms[2],
    };
  });
  if (!roots.some((root) => deviationsOff(root) < MOST_DEVIATIONS)) {
    throw new NotObservableError(
      measuredOhm > sourceOhm
        ? 'the current is less than a solid fault anywhere would draw, so its size tells nothing of the place'
        : "the current is more than the model's source can supply",
    );
  }
  const estimates = roots.map(({ span, estimateM, sigmaM, spareOhm }): SectionEstimate => {
    const distanceM = topology.distanceM(placeOn(span, distancePuOf({ span, estimateM })));
    const outwards = distanceM >= monitorM ? 1 : -1;
    const farthestM = Math.max(0, distanceM + outwards * Z_95 * sigmaM);
    const intervalM: [number, number] = [Math.min(monitorM, farthestM), Math.max(monitorM, farthestM)];
    // A nearer place is as possible as the resistance that would make up the difference.
    if (spareOhm <= 0) return { span, estimateM, sigmaM, misfit: 0, intervalM };
    const { lengthM } = span.section;
    return {
      span,
      estimateM: lengthM,
      sigmaM: lengthM,
      misfit: 2 * Math.log1p(spareOhm / (TYPICAL_OHM + sigmaOhm)),
      intervalM,
    };
  });
  return {
    ...findingOf(estimates, topology),
    warnings: ['located by the size of the current alone: a fault with resistance is nearer than this'],
  };
});

function buildIndex(zone: ForwardZone, loop: FaultLoop): Index {
  const study = shortCircuitStudyOf(zone.network);
  const ammeter = study.ammeter(zone.monitor);
  const supplyVolts = abs(loop.of(study.healthyVolts(zone.monitor.bus)));
  const ohmsAt = ({ section, flipped }: ZoneSpan, along: number): number => {
    const point = { section, share: flipped ? 1 - along : along };
    return (
      supplyVolts / abs(loop.of(block.apply(ammeter.perAmp(point), faultCurrents(study.thevenin(point), loop.type, 0))))
    );
  };
  return new Map(zone.spansFor(loop).map((span) => [span, [ohmsAt(span, 0), ohmsAt(span, 0.5), ohmsAt(span, 1)]]));
}

/** Solves a m^2 + b m + c = 0 within the span, and follows a straight line outside it. */
function distancePuAt([start, middle, end]: [number, number, number], ohm: number): number {
  const straight = (ohm - start) / (end - start);
  if (straight <= 0 || straight >= 1) return straight;
  const a = 2 * (start ** 2 - 2 * middle ** 2 + end ** 2);
  const b = end ** 2 - start ** 2 - a;
  const c = start ** 2 - ohm ** 2;
  return (-2 * c) / (b + Math.sign(end - start) * Math.sqrt(b * b - 4 * a * c));
}
