// How a trial moves with each parameter, by the adjoint method. A change dY draws the extra currents q = dY V,
// and as Y is symmetric, the voltage of any node o moves by -z_o . q, where z_o = Y^-1 e_o is already known.
// A piece of line counts as a pi section here: slopes need not be as exact as values.
import {
  type Branch,
  type NodalValues,
  type Piece,
  type Spectrum,
  type Term,
  addAt,
  inner,
  shiftOf,
} from '#network/wideband';
import { ONE } from '#numerics';
import type { Response } from './response.js';
import type { OpenState, Trial } from '../fault/fault-circuit.js';
import type { Channel } from './zone-model.js';

/** By parameter, for a fault that has these currents. */
export function slopesOf(trial: Trial, faultCurrents: Spectrum[]): OpenState[] {
  const { response } = trial;
  const { band, parameterCount, taps } = response.model;
  if (parameterCount === 0) return [];
  const { all } = band;
  const injected: NodalValues = new Map();
  for (const [node, current] of response.injected) addAt(all, injected, node, current, 1);
  trial.drawn(faultCurrents).forEach((current, at) => addAt(all, injected, trial.nodes[at], current, -1));
  const voltages = response.matrix.solve(injected);
  const one = all.constant(ONE);
  const atFault = trial.shares.map((weights) =>
    response.matrix.solve(
      new Map(trial.nodes.flatMap((node, at) => (weights[at] ? [[node, all.scaled(one, weights[at])]] : []))),
    ),
  );

  const drawn = Array.from({ length: parameterCount }, (): NodalValues => new Map());
  const misread = drawn.map((): NodalValues => new Map());
  for (const piece of response.mesh.pieces) drawByPiece(response, piece, voltages, drawn);
  drawByBranches(response, voltages, drawn);
  const s = all.of((slot) => band.s[slot]);
  const changesOf = (channel: Channel): { parameter: number; deviation: number; change: Spectrum }[] => [
    ...channel.gain.map((term) => ({ ...term, change: response.measured(channel) })),
    ...channel.clock.map((term) => ({ ...term, change: all.product(s, response.measured(channel)) })),
  ];
  taps.forEach(({ voltage, currents, closing }, tap) => {
    const node = response.tapNodes[tap];
    for (const { parameter, deviation, change } of changesOf(voltage)) {
      addAt(all, drawn[parameter], node, all.product(closing, change), -deviation);
      addAt(all, misread[parameter], tap, change, deviation);
    }
    for (const { parameter, deviation, change } of currents.flatMap(changesOf)) {
      addAt(all, drawn[parameter], node, change, -deviation);
    }
  });

  return drawn.map((currents, parameter) => {
    const felt = (adjoint: Spectrum[]): Spectrum => {
      const change = all.zero();
      currents.forEach((current, node) => all.addProduct(change, adjoint[node], current, -1));
      return change;
    };
    const mismatch = response.transfers.map(felt);
    for (const [tap, change] of misread[parameter]) all.addScaled(mismatch[tap], change, -1);
    return { mismatch, voltages: atFault.map(felt) };
  });
}

function drawByPiece(response: Response, piece: Piece, voltages: Spectrum[], drawn: NodalValues[]): void {
  const { band, conductors, lengths } = response.model;
  const { all } = band;
  const stretch = lengths[piece.line];
  const charging = [...conductors[piece.line].shunt.terms, ...stretch];
  const conductor = response.conductorOf(piece);
  const lengthM = response.lengthM(piece);
  const [near, far] = response.endsOf(piece);
  const drop = near.map((node, at) => all.addScaled(all.scaled(voltages[node], 1), voltages[far[at]], -1));
  const inSeries = (parameter: number, matrix: Spectrum[][], factor: number): void =>
    matrix.forEach((row, at) => {
      const current = inner(all, row, drop);
      addAt(all, drawn[parameter], near[at], current, factor / lengthM);
      addAt(all, drawn[parameter], far[at], current, -factor / lengthM);
    });
  for (const { parameter, matrix } of conductor.slopes()) inSeries(parameter, matrix, 1);
  for (const { parameter, deviation } of stretch) inSeries(parameter, conductor.inverseZ, -deviation);
  if (charging.length === 0) return;
  for (const end of [near, far]) {
    const own = end.map((node) => voltages[node]);
    conductor.y.forEach((row, at) => {
      const current = inner(all, row, own);
      for (const { parameter, deviation } of charging)
        addAt(all, drawn[parameter], end[at], current, (deviation * lengthM) / 2);
    });
  }
}

function drawByBranches(response: Response, voltages: Spectrum[], drawn: NodalValues[]): void {
  const { model, mesh, values } = response;
  const { all } = model.band;
  const draw = ({ from, to }: Branch, current: Spectrum, terms: Term[], weight = 1): void => {
    for (const { parameter, deviation } of terms) {
      addAt(all, drawn[parameter], mesh.node(from), current, weight * deviation);
      if (to) addAt(all, drawn[parameter], mesh.node(to), current, -weight * deviation);
    }
  };
  for (const branch of model.branches) {
    const { from, to, admittance, terms } = branch;
    if (terms.length === 0) continue;
    const current = all.product(admittance, voltages[mesh.node(from)]);
    if (to) all.addProduct(current, admittance, voltages[mesh.node(to)], -1);
    draw(branch, current, terms);
  }
  for (const branch of model.sources) {
    draw(branch, response.driveOf(branch), branch.terms, -1);
    const weight = branch.base + shiftOf(branch.terms, values);
    for (const { current, terms } of branch.drives) draw(branch, current, terms, -weight);
  }
}
