// A fault without resistance draws |I| = V / |Zs + Z(x)|. An index of that current at the ends of every section says
// which sections can hold the fault, and within one (V / |I|)^2 is a quadratic in x, solved in closed form.
// Resistance lowers the current as distance does, so the answer is the farthest that the fault can be.
import { NotObservableError } from '#domain';
import { faultCurrents, type ForwardZone, forwardZoneOf, placeOn, shortCircuitStudyOf, type ZoneSpan } from '#network';
import { abs, block } from '#numerics';
import { requireEarthPath } from './core/earthing.js';
import { summarisedCurrent } from './core/late-record.js';
import { searchedNetwork } from './core/loading.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { cacheBy } from '../../memoise.js';
import { type FaultCase, defineMethod } from '../method.js';
import type { Quantity } from './core/quantity.js';
import { mainReading, type Reading, readingsOf } from './core/readings.js';
import { deviationsOff, likelihoodOf, MOST_DEVIATIONS } from './core/section-estimate.js';

/** The loop impedance that the monitor sees for a fault at the start, middle and end of each span. */
type Index = Map<ZoneSpan, [number, number, number]>;

/** How far the supply may be from the model's voltage when it was not measured. */
const VOLTAGE_ERROR = 0.03;
const LEAST_ERROR = 0.005;
/** Faults are about as common in each decade of resistance above this. */
const TYPICAL_OHM = 1;
/** Above 1, so that the place of a solid fault stays the likeliest. */
const NEARER_ODDS = 1.1;
const NEARER_PARTS = 8;

const cachedIndex = cacheBy<ForwardZone, string, Index>();

export const rmsCurrent = defineMethod('rms-current', (faultCase) => {
  const { priors } = faultCase;
  const { monitor, amps, volts } = currentOf(faultCase);
  const loop = loopOf(faultCase.type);
  const zone = forwardZoneOf(searchedNetwork(faultCase), monitor);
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

  const roots = [...index].map(([span, ohms]) => {
    const { lengthM } = span.section;
    return {
      span,
      estimateM: lengthM * distancePuAt(ohms, measuredOhm),
      sigmaM: (sigmaOhm * lengthM) / Math.abs(ohms[2] - ohms[0]),
      misfit: 0,
    };
  });
  if (!roots.some((root) => deviationsOff(root) < MOST_DEVIATIONS)) {
    throw new NotObservableError(
      measuredOhm > sourceOhm
        ? 'the current is less than a solid fault anywhere would draw, so its size tells nothing of the place'
        : "the current is more than the model's source can supply",
    );
  }
  // A nearer place is as possible as the resistance that would make up the difference.
  const nearer = [...index].flatMap(([span, [startOhm, , endOhm]]) =>
    Array.from({ length: NEARER_PARTS }, (_, part) => {
      const spareOhm = measuredOhm - startOhm - ((part + 1) / NEARER_PARTS) * (endOhm - startOhm);
      const [fromM, toM] = [part, part + 1].map((edge) => placeOn(span, edge / NEARER_PARTS).offsetM);
      const boundsM: [number, number] = [Math.min(fromM, toM), Math.max(fromM, toM)];
      const logLikelihood = spareOhm > 0 ? -Math.log(NEARER_ODDS + spareOhm / (TYPICAL_OHM + sigmaOhm)) : -Infinity;
      return { line: span.section.line, boundsM, offsetM: toM, sigmaM: Infinity, logLikelihood };
    }),
  );
  return {
    ...likelihoodOf(roots, nearer),
    warnings: ['located by the size of the current alone: a fault with resistance is nearer than this'],
  };
});

function currentOf(faultCase: FaultCase): Pick<Reading, 'monitor' | 'volts'> & { amps: Quantity } {
  const hasAmps = (reading: Reading): reading is Reading & { amps: Quantity } => reading.amps !== undefined;
  const summarised = readingsOf(faultCase).some(hasAmps) ? undefined : summarisedCurrent(faultCase);
  return summarised ?? mainReading(faultCase, hasAmps);
}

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
