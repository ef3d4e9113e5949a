import { NotObservableError } from '#domain';
import { type ForwardZone, forwardZoneOf, type Line, type Monitor, type Span, type ZoneSpan } from '#network';
import { leastBy, Z_95 } from '#numerics';
import type { FaultLoop } from './loop.js';
import { orSkipped } from '../../method.js';
import type { Likelihood } from '../../../posterior/likelihood.js';
import { likelihoodOf, pieceOf, misfitOnSpan, MOST_DEVIATIONS, type SectionEstimate } from './section-estimate.js';

/** A lateral whose tap is more standard deviations than this from the estimate is ruled out. */
const TAP_DEVIATIONS = 3;

/** The way between two monitors, as each of them sees it. */
export interface Route {
  near: ForwardZone;
  far: ForwardZone;
  spans: ZoneSpan[];
  lengthM: number;
}

/** Where along a route the fault current leaves it. */
export interface RouteFit {
  route: Route;
  estimates: SectionEstimate<ZoneSpan>[];
  /** From the near monitor. */
  alongM: number;
  sigmaM: number;
}

export function routeOf(near: ForwardZone, monitor: Monitor): Route {
  const spans = near.spansTo(monitor.bus);
  if (spans.length === 0) throw new NotObservableError(`needs a second monitor ahead of ${near.monitor.name}`);
  const facesBack = near.reach.back.get(monitor.bus)?.name === monitor.element.name;
  return {
    near,
    far: forwardZoneOf(near.network, monitor, !facesBack),
    spans,
    lengthM: near.reach.distanceM.get(monitor.bus) ?? 0,
  };
}

/** The same span, from the other end. */
export function reversed({ section, flipped }: Span): Span {
  return { section, flipped: !flipped };
}

export function routeFitOf(route: Route, estimates: SectionEstimate<ZoneSpan>[]): RouteFit {
  const best = leastBy(estimates, misfitOnSpan);
  // With the fault outside the route the two sweeps agree everywhere, and no place stands out.
  if (!best || Z_95 * best.sigmaM > route.lengthM / 2 || misfitOnSpan(best) - best.misfit > MOST_DEVIATIONS ** 2) {
    throw new NotObservableError(`finds no fault between ${route.near.monitor.name} and ${route.far.monitor.name}`);
  }
  return { route, estimates, alongM: best.span.startM + best.estimateM, sigmaM: best.sigmaM };
}

/** Of the routes to several monitors, the one that follows the fault current farthest. */
export function farthestFit<T>(others: readonly T[], fit: (other: T) => RouteFit): RouteFit {
  const outcomes = others.map((other) => orSkipped(() => fit(other)));
  const best = leastBy(
    outcomes.filter((outcome) => 'route' in outcome),
    ({ alongM }) => -alongM,
  );
  if (best) return best;
  throw new NotObservableError(outcomes.find((outcome) => 'skipped' in outcome)?.skipped ?? 'needs a second monitor');
}

/** For each span off the route, how far along the route its lateral starts. */
export function tapFinder({ near, spans, far }: Route): (span: ZoneSpan) => number | undefined {
  const onRoute = new Set<Line>(spans.map(({ section }) => section.line));
  const tapM = new Map([[near.monitor.bus, 0]]);
  for (let bus: string | undefined = far.monitor.bus; bus !== undefined; bus = near.reach.back.get(bus)?.toBus) {
    tapM.set(bus, near.reach.distanceM.get(bus) ?? 0);
  }
  return ({ section: { line }, flipped }) => {
    if (onRoute.has(line)) return undefined;
    const climbed: string[] = [];
    let bus = flipped ? line.bus2 : line.bus1;
    for (; !tapM.has(bus); bus = near.reach.back.get(bus)?.toBus ?? near.monitor.bus) climbed.push(bus);
    const alongM = tapM.get(bus) ?? 0;
    for (const passed of climbed) tapM.set(passed, alongM);
    return alongM;
  };
}

/** Two ends cannot tell a tap from the lateral that hangs on it, so every place on a lateral is as likely as its tap. */
export function routeLikelihood({ route, estimates, alongM, sigmaM }: RouteFit, loop: FaultLoop): Likelihood {
  const tapOf = tapFinder(route);
  const best = leastBy(estimates, misfitOnSpan) ?? estimates[0];
  const laterals = route.near.spans
    .map((span) => ({ span, deviations: ((tapOf(span) ?? Infinity) - alongM) / sigmaM }))
    .filter(({ span, deviations }) => loop.canBeOn(span.section.line) && Math.abs(deviations) < TAP_DEVIATIONS);
  // Of equal places the one nearest the route is reported, so each lateral's likelihood falls very slightly outwards.
  const pieces = laterals.map(({ span, deviations }) => {
    const estimateM = (tapOf(span) ?? 0) - span.startM;
    return pieceOf({
      ...best,
      span,
      estimateM,
      sigmaM: 10 * route.near.extentM,
      misfit: best.misfit + deviations ** 2,
    });
  });
  const first = leastBy(laterals, ({ span }) => Math.abs(span.startM - alongM))?.span.section.line.name;
  const warning = `the place is at a tap, so the fault may be out on the lateral that starts with ${first}`;
  return { ...likelihoodOf(estimates, pieces), warnings: first ? [warning] : undefined };
}
