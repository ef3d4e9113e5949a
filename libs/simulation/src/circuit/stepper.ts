import { complex } from '#numerics';
import { stampContacts, stampFixed } from './admittance.js';
import type { Circuit } from './circuit.js';
import { CapacitorBank, CoilBank, type StateAtStart } from './companions.js';
import type { NodalMatrix } from './nodal-matrix.js';
import { type Drive, type Tone, valueAt } from './tones.js';

/** Something that works contacts or injects current as time goes on. */
export interface Actor {
  /** Looks at a trial solution and returns true if it changed a contact, in which case the step is solved again. */
  react?(timeS: number, volts: Float64Array): boolean;
  /** Sees each accepted solution, which stands for `spanS` of time. */
  follow?(timeS: number, volts: Float64Array, spanS: number): void;
  inject?(timeS: number, nodeAmps: Float64Array): void;
}

/** Enough for three arcs to go out and strike again within one step. */
const MAX_TRIALS = 8;

/**
 * The implicit midpoint rule, which neither damps nor excites a resonance. It would ring from step to step after a
 * contact moves, so such a step is taken as two halves of backward Euler, which use the same matrix.
 */
export class Stepper {
  /** Node voltages at the middle of the latest step. */
  readonly volts: Float64Array;
  private readonly banks: [CoilBank, CapacitorBank];
  private readonly fixed: Float64Array;
  private generating = true;
  private ringing = false;

  constructor(
    private readonly circuit: Circuit,
    private readonly matrix: NodalMatrix,
    private readonly tones: readonly Tone[],
    private readonly actors: readonly Actor[],
    private readonly stepS: number,
    startS: number,
  ) {
    const s = 2 / stepS;
    const atStart: StateAtStart = ({ omegaRadS }, phasor) =>
      valueAt(phasor, omegaRadS, startS) / Math.cos(omegaRadS / s);
    this.banks = [
      new CoilBank(circuit.coils, s, tones, atStart),
      new CapacitorBank(circuit.capacitors, s, tones, atStart),
    ];
    this.volts = new Float64Array(circuit.nodeCount);
    stampFixed(matrix, circuit, complex(s));
    this.fixed = matrix.re.slice();
    this.refactor();
  }

  /** Generators drop out for good, as their anti-islanding protection would make them. */
  stopGenerators(): void {
    this.generating = false;
  }

  /** Takes the step whose middle is `timeS`, and calls `read` while `volts` and the contacts stand at that instant. */
  step(timeS: number, read: () => void): void {
    const damped = this.settle(timeS) || this.ringing;
    read();
    this.accept(timeS, damped ? 1 : 2);
    if (!damped) return;
    this.ringing = this.settle(timeS + this.stepS / 2);
    this.accept(timeS + this.stepS / 2, 1);
  }

  private settle(timeS: number): boolean {
    this.solve(timeS);
    for (let trial = 0; trial < MAX_TRIALS; trial++) {
      if (!this.actors.some((actor) => actor.react?.(timeS, this.volts))) return trial > 0;
      this.refactor();
      this.solve(timeS);
    }
    return true;
  }

  private accept(timeS: number, reach: number): void {
    this.banks[0].advance(this.volts, reach);
    this.banks[1].advance(this.volts, reach);
    for (const actor of this.actors) actor.follow?.(timeS, this.volts, (reach * this.stepS) / 2);
  }

  private solve(timeS: number): void {
    const nodeAmps = this.volts.fill(0);
    this.banks[0].inject(nodeAmps);
    this.banks[1].inject(nodeAmps);
    for (const { omegaRadS, supplies, generators } of this.tones) {
      this.drive(supplies, omegaRadS * timeS);
      if (this.generating) this.drive(generators, omegaRadS * timeS);
    }
    for (const { from, to, ohm, closed, dropVolts } of this.circuit.contacts) {
      if (!closed) continue;
      nodeAmps[from] += dropVolts / ohm;
      nodeAmps[to] -= dropVolts / ohm;
    }
    for (const actor of this.actors) actor.inject?.(timeS, nodeAmps);
    this.matrix.solveReal(nodeAmps);
  }

  private drive(drives: readonly Drive[], angleRad: number): void {
    if (drives.length === 0) return;
    const cos = Math.cos(angleRad);
    const sin = Math.sin(angleRad);
    for (const { from, to, peakAmps } of drives) {
      const amps = peakAmps.re * cos - peakAmps.im * sin;
      this.volts[from] -= amps;
      this.volts[to] += amps;
    }
  }

  private refactor(): void {
    this.matrix.re.set(this.fixed);
    stampContacts(this.matrix, this.circuit);
    this.matrix.factor();
  }
}
