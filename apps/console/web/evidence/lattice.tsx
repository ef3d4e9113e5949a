import type { ReactNode } from 'react';
import { LIGHT_M_PER_S } from '#domain';
import type { EventDetail } from '#shared';
import { useUnits } from '../data/preferences.js';
import { Panel } from '../parts/basics.js';
import { secondsFrom } from '../parts/figures.js';
import { useSize } from '../parts/use-size.js';

const HEIGHT = 360;
const [LEFT, RIGHT, TOP, BOTTOM] = [84, 68, 58, 14];

interface Arm {
  monitorId: string;
  pathM: number;
  /** Monitors take turns to the left and right of the fault. */
  side: number;
  travelS: number;
  picks: { wave: string; timeS: number }[];
}

/** Each monitor's picks, timed from the instant at which the wave left the fault. */
function armsOf({ diagnostics, inception }: EventDetail): Arm[] {
  const picks = (diagnostics.wavefronts ?? []).filter(({ rejected, pathM }) => !rejected && Number.isFinite(pathM));
  const firsts = picks.filter(({ wave }) => wave === 'aerial').sort((a, b) => a.pathM! - b.pathM!);
  return firsts.map(({ monitorId, pathM = 0, time }, index) => {
    // An inception from power-frequency samples, or from another clock, is too coarse to time the first leg by.
    const measuredS = secondsFrom(inception, time);
    const speed = pathM / measuredS / LIGHT_M_PER_S;
    const travelS = speed > 0.3 && speed < 1.02 ? measuredS : pathM / LIGHT_M_PER_S;
    const own = picks.filter((pick) => pick.monitorId === monitorId);
    const timed = own.map((pick) => ({ wave: pick.wave, timeS: travelS + secondsFrom(time, pick.time) }));
    return { monitorId, pathM, side: index % 2 === 0 ? -1 : 1, travelS, picks: timed };
  });
}

function tickStep(span: number): number {
  const power = 10 ** Math.floor(Math.log10(span / 4));
  return power * ([5, 2].find((factor) => span / (factor * power) >= 4) ?? 1);
}

function Diagram({ arms }: { arms: Arm[] }): ReactNode {
  const [box, { width }] = useSize();
  const { length } = useUnits();
  const places = [0, ...arms.map(({ pathM, side }) => side * pathM)];
  const [fromM, toM] = [Math.min(...places), Math.max(...places)];
  const endS =
    1.12 * Math.max(1e-7, 3 * arms[0].travelS, ...arms.flatMap(({ picks }) => picks.map(({ timeS }) => timeS)));
  const x = (placeM: number): number => LEFT + ((placeM - fromM) / (toM - fromM || 1)) * (width - LEFT - RIGHT);
  const y = (timeS: number): number => TOP + (timeS / endS) * (HEIGHT - TOP - BOTTOM);
  const stepS = tickStep(endS);
  const ticks = Array.from({ length: Math.floor(endS / stepS) + 1 }, (_, index) => index * stepS);
  return (
    <div ref={box}>
      <svg className="diagram" width={width} height={HEIGHT} role="img" aria-label="Lattice diagram">
        {ticks.map((timeS) => (
          <g key={timeS}>
            <path className="grid" d={`M${LEFT - 24} ${y(timeS)}H${width}`} />
            <text x={LEFT - 30} y={y(timeS) + 4} textAnchor="end">
              {Number((timeS * 1e6).toPrecision(4))} µs
            </text>
          </g>
        ))}
        <path className="axis strong" d={`M${x(0)} ${TOP - 6}V${HEIGHT}`} />
        <text className="strong" x={x(0)} y={TOP - 12} textAnchor="middle">
          Fault
        </text>
        {arms.map(({ monitorId, pathM, side, travelS, picks }, index) => {
          const at = x(side * pathM);
          const labelY = TOP - 28 - 16 * (Math.floor(index / 2) % 2);
          const legs = index < 2 ? Math.min(12, Math.ceil(endS / travelS)) : 1;
          const zigzag = Array.from({ length: legs + 1 }, (_, leg) => `${leg % 2 ? at : x(0)} ${y(leg * travelS)}`);
          return (
            <g key={monitorId}>
              <path className="axis" d={`M${at} ${labelY + 4}V${HEIGHT}`} />
              <text x={at} y={labelY} textAnchor="middle">
                <tspan className="strong">{monitorId}</tspan> {length(pathM)}
              </text>
              <path className="ray pen-0" d={`M${zigzag.join('L')}`} />
              {picks.map(({ wave, timeS }) =>
                wave === 'ground' ? (
                  <g key={wave}>
                    <path className="ray pen-1" d={`M${x(0)} ${y(0)}L${at} ${y(timeS)}`} />
                    <rect className="pick pen-1" x={at - 4} y={y(timeS) - 4} width={8} height={8} />
                  </g>
                ) : (
                  <circle key={wave} className={`pick pen-0 ${wave}`} cx={at} cy={y(timeS)} r={4.5} />
                ),
              )}
            </g>
          );
        })}
      </svg>
    </div>
  );
}

export function Lattice({ event }: { event: EventDetail }): ReactNode {
  const arms = armsOf(event);
  if (arms.length === 0) return undefined;
  return (
    <Panel title="Lattice diagram" note="Time runs down. Picks: ● aerial, ■ ground, ○ reflection.">
      <Diagram arms={arms} />
    </Panel>
  );
}
