import type { Place } from '#domain';
import type { Line, Network, Reach } from '#network';
import type { FaultCase } from '../method.js';
import { type LineWaves, type Mode, lineWaves } from './wave-speed.js';

/** The quickest way of one mode from somewhere to a monitored bus. */
export interface TravelPath {
  timeS: number;
  lengthM: number;
  /** What the uncertainty of the speed of overhead lines, and of cables, does to `timeS`. */
  overheadSigmaS: number;
  cableSigmaS: number;
  /** The sum of the squared times of the whole lines on the way, whose lengths err independently. */
  squaresS2: number;
  /** The time spent on the line that the way starts from. */
  ownS: number;
  /** The change of `timeS` as the start moves towards that line's `bus2`. */
  slopeSPerM: number;
  /** The element over which the wave reaches the bus. */
  lastElement?: string;
}

/** Where a wave starts. */
export type Start = { bus: string } | { line: Line; offsetM: number };

const STAY: TravelPath = {
  timeS: 0,
  lengthM: 0,
  overheadSigmaS: 0,
  cableSigmaS: 0,
  squaresS2: 0,
  ownS: 0,
  slopeSPerM: 0,
};
const NO_WAY: TravelPath = { ...STAY, timeS: Infinity };

type Medium = Pick<FaultCase, 'network' | 'topology' | 'priors' | 'waveSpeedScale'>;

const pathsByNetwork = new WeakMap<Network, WavePaths>();

/** Shared between events for as long as the model, its priors and its calibration stay the same. */
export function wavePathsOf({ network, topology, priors, waveSpeedScale }: Medium): WavePaths {
  const kept = pathsByNetwork.get(network);
  if (kept?.medium.priors === priors && kept.medium.waveSpeedScale === waveSpeedScale) return kept;
  const paths = new WavePaths({ network, topology, priors, waveSpeedScale });
  pathsByNetwork.set(network, paths);
  return paths;
}

/** Travel times on one network. */
export class WavePaths {
  private readonly waves = new Map<Line, LineWaves>();
  private readonly ways: Record<Mode, Map<string, Map<string, TravelPath>>> = { aerial: new Map(), ground: new Map() };

  constructor(readonly medium: Medium) {}

  of(line: Line): LineWaves {
    const waves = this.waves.get(line) ?? lineWaves(line, this.medium);
    this.waves.set(line, waves);
    return waves;
  }

  way(start: Start, toBus: string, mode: Mode): TravelPath {
    if ('bus' in start) return this.waysTo(toBus, mode).get(start.bus) ?? NO_WAY;
    const { line, offsetM } = start;
    const [via1, via2] = [line.bus1, line.bus2].map((bus) => this.way({ bus }, toBus, mode));
    const fraction = offsetM / line.lengthM;
    const lineS = this.of(line)[mode].timeS;
    const backwards = via1.timeS + fraction * lineS <= via2.timeS + (1 - fraction) * lineS;
    const way = backwards ? this.extend(via1, line, fraction, mode) : this.extend(via2, line, 1 - fraction, mode);
    way.ownS = (backwards ? fraction : 1 - fraction) * lineS;
    way.slopeSPerM = (backwards ? lineS : -lineS) / line.lengthM;
    return way;
  }

  /** The offset from which both ends of a line lead to a bus equally fast. On a tree it is one of the ends. */
  equalTimeOffsetM(line: Line, toBus: string, mode: Mode): number {
    const [via1, via2] = [line.bus1, line.bus2].map((bus) => this.way({ bus }, toBus, mode).timeS);
    return (line.lengthM / 2) * (1 + (via2 - via1) / this.of(line)[mode].timeS);
  }

  /** The longest that a wave from anywhere takes to reach a bus, or a little more. */
  farthestS(toBus: string, mode: Mode): number {
    let most = 0;
    for (const line of this.medium.network.lines) {
      const [via1, via2] = [line.bus1, line.bus2].map((bus) => this.way({ bus }, toBus, mode).timeS);
      if (line.closed && via1 < Infinity) most = Math.max(most, (via1 + via2 + this.of(line)[mode].timeS) / 2);
    }
    return most;
  }

  startAt(place: Place): Start | undefined {
    const line = this.medium.topology.line(place.line);
    return line && line.lengthM > 0 ? { line, offsetM: place.offsetM } : undefined;
  }

  private waysTo(toBus: string, mode: Mode): Map<string, TravelPath> {
    const known = this.ways[mode].get(toBus);
    if (known) return known;
    const reach = this.medium.topology.reach([[toBus, 0]], ({ line }) => (line ? this.of(line)[mode].timeS : 0));
    const ways = new Map([[toBus, STAY]]);
    for (const bus of reach.back.keys()) this.fill(ways, reach, bus, mode);
    this.ways[mode].set(toBus, ways);
    return ways;
  }

  private fill(ways: Map<string, TravelPath>, { back }: Reach, start: string, mode: Mode): void {
    const unknown: string[] = [];
    for (let bus: string | undefined = start; bus !== undefined && !ways.has(bus); bus = back.get(bus)?.toBus) {
      unknown.push(bus);
    }
    for (const bus of unknown.reverse()) {
      const link = back.get(bus);
      const rest = link && ways.get(link.toBus);
      if (!rest) continue;
      const way = link.line
        ? this.extend(rest, link.line, 1, mode)
        : { ...rest, lastElement: rest.lastElement ?? link.name };
      way.squaresS2 += (way.timeS - rest.timeS) ** 2;
      ways.set(bus, way);
    }
  }

  private extend(rest: TravelPath, line: Line, fraction: number, mode: Mode): TravelPath {
    const { cable, [mode]: wave } = this.of(line);
    return {
      timeS: rest.timeS + fraction * wave.timeS,
      lengthM: rest.lengthM + fraction * line.lengthM,
      overheadSigmaS: rest.overheadSigmaS + (cable ? 0 : fraction * wave.sigmaS),
      cableSigmaS: rest.cableSigmaS + (cable ? fraction * wave.sigmaS : 0),
      squaresS2: rest.squaresS2,
      ownS: 0,
      slopeSPerM: 0,
      lastElement: rest.lastElement ?? line.name,
    };
  }
}
