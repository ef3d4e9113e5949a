// The change of voltage that the fault causes, swept from either end, is the same at the fault:
//
//   dVa - x Z dIa = (dVb - (L - x) Z dIb) e^(j delta)
//
// It is taken without its zero sequence, so neither the fault's resistance nor the earth path enters. The clocks'
// angle delta is what makes the pre-fault voltages agree, unless they show that the ends are in fact synchronised.
// The real and imaginary parts are two equations for x, weighed by what the errors of the model do to each.
import { commonReactanceError, NotObservableError, secondsBetween } from '#domain';
import type { ZoneSpan } from '#network';
import { abs, arg, type block, type Complex, complex, conj, div, mul, polar, scale, sub, add } from '#numerics';
import { type End, endOf, farEndOf } from './core/end.js';
import { fitAlong, whitened } from './core/fit-along.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { memoised } from '../../memoise.js';
import { type FaultCase, defineMethod } from '../method.js';
import { admittanceError, scaleError, tapErrorM } from './core/reactance-error.js';
import { isFull, mainReading, readingsOf } from './core/readings.js';
import { distancePuOf, type SectionEstimate } from './core/section-estimate.js';
import {
  farthestFit,
  reversed,
  type Route,
  type RouteFit,
  routeLikelihood,
  routeFitOf,
  routeOf,
} from './core/two-ends.js';

interface Pair {
  near: End;
  far: End;
  loop: FaultLoop;
  faultCase: FaultCase;
}

/** Turns the far end's phasors into the near end's frame. */
interface Alignment {
  angleRad: number;
  sigmaRad: number;
}

const LEAST_ANGLE_ERROR_RAD = 3e-4;
const LEAST_VOLTAGE_ERROR = 1e-4;

export const twoTerminalFit = memoised((faultCase: FaultCase): RouteFit => {
  const main = mainReading(faultCase, isFull);
  const near = endOf(faultCase, main);
  const loop = loopOf(faultCase.type);
  const others = readingsOf(faultCase)
    .filter(isFull)
    .filter((reading) => reading !== main);
  return farthestFit(others, (reading) => {
    if (main.loopOnly || reading.loopOnly) throw new NotObservableError('needs all three phases at both ends');
    const route = routeOf(near.zone, reading.monitor);
    const pair = { near, far: farEndOf(near, route.far, reading), loop, faultCase };
    const alignment = align(pair, route);
    return routeFitOf(
      route,
      route.spans.flatMap((span) => estimateOn(span, pair, alignment) ?? []),
    );
  });
});

export const twoTerminal = defineMethod('two-terminal', (faultCase) =>
  routeLikelihood(twoTerminalFit(faultCase), loopOf(faultCase.type)),
);

function align({ near, far, loop, faultCase: { priors } }: Pair, { spans }: Route): Alignment {
  const span = spans[Math.floor(spans.length / 2)];
  const mode = (volts: block.Vector): Complex => loop.aerial(volts, span.section.line);
  const [fromNear, fromFar] = [
    mode(near.phasorsAt(span, 0).before.volts),
    mode(far.phasorsAt(reversed(span), 1).before.volts),
  ];
  const dropFraction =
    abs(sub(div(fromNear, mode(near.reading.volts.before)), complex(1))) +
    abs(sub(div(fromFar, mode(far.reading.volts.before)), complex(1)));
  const dropError = Math.hypot(priors.resistance / 2, commonReactanceError(priors), admittanceError(priors, false));
  const measured = {
    angleRad: arg(mul(fromNear, conj(fromFar))),
    sigmaRad: Math.hypot(dropFraction * dropError, LEAST_ANGLE_ERROR_RAD),
  };
  if (!near.reading.synchronised || !far.reading.synchronised) return measured;

  // Each reading counts time from its own inception.
  const omega = 2 * Math.PI * near.reading.disturbance.frequencyHz;
  const byClocks = omega * secondsBetween(far.reading.disturbance.inceptionNs, near.reading.disturbance.inceptionNs);
  const agrees = Math.abs(arg(polar(1, byClocks - measured.angleRad))) < 3 * measured.sigmaRad;
  return agrees
    ? {
        angleRad: byClocks,
        sigmaRad: Math.hypot(
          omega * priors.clockS,
          priors.sensorGain,
          (priors.sensorPhaseRad ?? 0) / 2,
          LEAST_ANGLE_ERROR_RAD,
        ),
      }
    : measured;
}

function estimateOn(
  span: ZoneSpan,
  { near, far, loop, faultCase }: Pair,
  { angleRad, sigmaRad }: Alignment,
): SectionEstimate<ZoneSpan> | undefined {
  const { priors } = faultCase;
  const { line, lengthM } = span.section;
  const mode = (values: block.Vector): Complex => loop.aerial(values, line);
  const sides = [
    { end: near, sign: complex(1), phasorsAt: (distancePu: number) => near.phasorsAt(span, distancePu) },
    {
      end: far,
      sign: polar(-1, angleRad),
      phasorsAt: (distancePu: number) => far.phasorsAt(reversed(span), 1 - distancePu),
    },
  ];
  const gapAt = (distancePu: number): Complex =>
    sides.map(({ sign, phasorsAt }) => mul(sign, mode(phasorsAt(distancePu).change.volts))).reduce(add);
  const slope = scale(sub(gapAt(1), gapAt(0)), 1 / lengthM);
  const distancePu = distancePuOf({ span, estimateM: -div(gapAt(0), slope).re });

  const [a, b] = sides.map(({ end: { reading, zone }, sign, phasorsAt }) => {
    const { change, volts, amps } = phasorsAt(distancePu);
    const [monitorVolts, monitorAmps] = [mode(reading.volts.change), mode(reading.amps.change)];
    const drop = sub(mode(change.volts), monitorVolts);
    const ohm = div(drop, monitorAmps);
    const tappedAmps = abs(sub(mode(change.amps), scale(monitorAmps, zone.backwards ? -1 : 1)));
    return {
      volts: mul(sign, monitorVolts),
      drop: mul(sign, drop),
      resistiveDrop: mul(sign, scale(monitorAmps, ohm.re || 0)),
      noise: Math.hypot(reading.volts.error, span.ownOhm[0] * reading.amps.error),
      tapped: tappedAmps,
      faultVolts: mul(sign, loop.of(volts)),
      arriving: mul(sign, loop.of(amps)),
      swept: mul(sign, mode(change.volts)),
    };
  });
  const pathOhm = (abs(slope) / abs(mode(near.phasorsAt(span, distancePu).change.amps))) * (span.startM + lengthM);
  const noise = Math.hypot(a.noise, b.noise, pathOhm * near.reading.amps.error, LEAST_VOLTAGE_ERROR * abs(a.swept));
  // Plant between the ends feeds the fault unseen by either.
  const infeedAmps = near.infeeds.flatMap((infeed) => {
    const { mean, errors } = infeed.respond(
      ...near.voltsAt(infeed.bus, span, distancePu, near.phasorsAt(span, distancePu).change.faultAmps),
    );
    const leverM = Math.abs((near.zone.fed.get(infeed.bus) ?? 0) - span.startM - distancePu * lengthM);
    return [mean, ...errors.map(([, amps]) => amps)].map(
      (amps) => abs(mode(amps)) * Math.min(1, leverM / (span.startM + lengthM)),
    );
  });
  const sigma = Math.hypot(
    noise,
    (pathOhm / 2) * Math.hypot((a.tapped + b.tapped) * admittanceError(priors, false), ...infeedAmps),
  );
  const lineError = scaleError(priors, near.reading.disturbance.frequencyHz / near.zone.network.frequencyHz - 1);
  const modes = [
    scale(a.volts, priors.sensorGain),
    scale(b.volts, priors.sensorGain),
    scale(a.drop, lineError),
    scale(b.drop, lineError),
    scale(add(a.resistiveDrop, b.resistiveDrop), priors.resistance),
    mul(b.swept, complex(0, sigmaRad)),
    ...[a, b].map(({ drop }) => mul(drop, complex(0, priors.sensorPhaseRad ?? 0))),
  ];
  const fit = fitAlong(
    whitened([gapAt(distancePu)], [sigma]),
    whitened([slope], [sigma]),
    modes.map((error) => whitened([error], [sigma])),
  );
  if (!fit) return undefined;
  return {
    span,
    estimateM: distancePu * lengthM + fit.shift,
    // Two equations that disagree show an error that the priors lack.
    sigmaM: Math.hypot(
      fit.sigma * Math.sqrt(Math.max(1, fit.misfit / 2)),
      tapErrorM(faultCase, near.zone, span, distancePu) / 2,
    ),
    misfit: 0,
    noiseM: Math.min(fit.sigma, noise / abs(slope)),
    resistanceOhm: loop.resistanceOhm(div(a.faultVolts, sub(a.arriving, b.arriving)).re),
  };
}
