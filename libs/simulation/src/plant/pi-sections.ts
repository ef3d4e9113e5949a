import type { Line } from '#network';
import { sum } from '#numerics';
import { type Circuit, GROUND } from '../circuit/circuit.js';
import { mapMatrix } from '../map-matrix.js';
import { withEarthReturn } from './earth-return.js';

/** A share of a line's length, between two sets of nodes. */
export interface LinePiece {
  line: Line;
  share: number;
  from: number[];
  to: number[];
}

export type LineBuilder = (circuit: Circuit, stretch: LinePiece) => void;

/** Keeps an ideal switch or source from making the matrix singular. */
export const LEAST_OHM = 1e-5;

function addCharging(circuit: Circuit, nodes: readonly number[], capacitanceF: number[][], share: number): void {
  capacitanceF.forEach((row, k) => {
    circuit.addCapacitor(nodes[k], GROUND, share * sum(row));
    for (let other = 0; other < k; other++) circuit.addCapacitor(nodes[k], nodes[other], -share * row[other]);
  });
}

/** Lines as ladders whose sections a wave takes no more than `sectionS` to cross. */
export function piSections(frequencyHz: number, sectionS: number): LineBuilder {
  return (circuit, { line, share, from, to }) => {
    const travelS = share * Math.sqrt(Math.max(0, line.inductanceH[0][0] * line.capacitanceF[0][0]));
    const count = Math.max(1, Math.ceil(travelS / sectionS));
    const part = share / count;
    const whole = withEarthReturn(line, frequencyHz);
    const section = {
      resistanceOhm: mapMatrix(whole.resistanceOhm, (ohm, row, column) =>
        row === column ? Math.max(ohm * part, LEAST_OHM) : ohm * part,
      ),
      inductanceH: mapMatrix(whole.inductanceH, (henry) => henry * part),
      earth: whole.earth.map(({ inductanceH, poleRadS }) => ({ inductanceH: inductanceH * part, poleRadS })),
    };
    addCharging(circuit, from, line.capacitanceF, part / 2);
    for (let index = 1, near = from; index <= count; index++) {
      const far = index === count ? to : from.map(() => circuit.node());
      circuit.coils.push({ from: near, to: far, ...section });
      addCharging(circuit, far, line.capacitanceF, index === count ? part / 2 : part);
      near = far;
    }
  };
}
