import { complex } from '#numerics';
import { stampContacts, stampFixed } from './admittance.js';
import type { Circuit, Controller, Drive, Tone } from './circuit.js';
import { CapacitorBank, CoilBank, type StateAtStart } from './companions.js';
import type { NodalMatrix } from './nodal-matrix.js';
import { valueAt } from './tones.js';

/** Enough for three arcs to go out and strike again within one step. */
const MAX_PASSES = 8;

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
    private readonly controllers: readonly Controller[],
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
    let changed = false;
    for (const controller of this.controllers) if (controller.prepare?.(timeS)) changed = true;
    if (changed) this.refactor();
    this.solve(timeS);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      if (!this.controllers.some((controller) => controller.react?.(timeS, this.volts))) return pass > 0;
      this.refactor();
      this.solve(timeS);
    }
    return true;
  }

  private accept(timeS: number, reach: number): void {
    this.banks[0].advance(this.volts, reach);
    this.banks[1].advance(this.volts, reach);
    for (const controller of this.controllers) controller.follow?.(timeS, this.volts, (reach * this.stepS) / 2);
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
    for (const controller of this.controllers) controller.inject?.(timeS, nodeAmps);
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
