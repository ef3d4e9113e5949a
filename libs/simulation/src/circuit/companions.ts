import { add, type Complex, complex, div, mul, multiplyComplex, scale, sub, ZERO } from '#numerics';
import { capacitorAdmittance, coilAdmittance } from './admittance.js';
import type { Capacitor, Coil, Tone } from './circuit.js';

// Over half a step, backward Euler makes each element a conductance G beside a known current J: i = G v + J.
//   coil       G = (R + s L + sum of rho)^-1    J = G (s L i0 + sum of rho w0)    with s = 2 / step
//   earth      rho = L p s / (s + p)            w = (s w0 + p sum of i) / (s + p)  (w flows in the inductor)
//   capacitor  G = s C / (1 + s C R)            J = -G u0,  u = u0 + i / (s C)
// The state then moves `reach` times the change found: once for a damped half step, twice for the midpoint rule.

/** The value, at the instant where stepping starts, of a state with this phasor. */
export type StateAtStart = (tone: Tone, phasor: Complex) => number;

/** All coils in flat arrays, since this is the inner loop. */
export class CoilBank {
  private readonly sizes: Int32Array;
  private readonly stageCounts: Int32Array;
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private readonly conductanceS: Float64Array;
  private readonly memory: Float64Array;
  private readonly earthGainS: Float64Array;
  private readonly stageOhm: Float64Array;
  private readonly stageRate: Float64Array;
  private readonly amps: Float64Array;
  private readonly stageAmps: Float64Array;
  private readonly knownAmps: Float64Array;
  private readonly drops: Float64Array;

  constructor(coils: readonly Coil[], s: number, tones: readonly Tone[], atStart: StateAtStart) {
    const conductances = coils.map((coil) => coilAdmittance(coil, complex(s)).map((row) => row.map(({ re }) => re)));
    const stages = coils.flatMap(({ earth }) => earth);
    this.sizes = Int32Array.from(coils, ({ from }) => from.length);
    this.stageCounts = Int32Array.from(coils, ({ earth }) => earth.length);
    this.from = Int32Array.from(coils.flatMap(({ from }) => from));
    this.to = Int32Array.from(coils.flatMap(({ to }) => to));
    this.conductanceS = Float64Array.from(conductances.flat(2));
    this.memory = Float64Array.from(
      coils.flatMap(({ inductanceH }, index) =>
        conductances[index].flatMap((row) =>
          row.map((_, column) => row.reduce((total, g, k) => total + g * s * inductanceH[k][column], 0)),
        ),
      ),
    );
    this.earthGainS = Float64Array.from(conductances.flat(), (row) => row.reduce((total, g) => total + g, 0));
    this.stageRate = Float64Array.from(stages, ({ poleRadS }) => poleRadS / (s + poleRadS));
    this.stageOhm = Float64Array.from(stages, ({ inductanceH }, index) => inductanceH * s * this.stageRate[index]);
    this.amps = new Float64Array(this.from.length);
    this.knownAmps = new Float64Array(this.from.length);
    this.drops = new Float64Array(this.from.length);
    this.stageAmps = new Float64Array(stages.length);
    for (const tone of tones) this.addSteadyState(coils, tone, atStart);
  }

  inject(nodeAmps: Float64Array): void {
    const { sizes, stageCounts, from, to, memory, earthGainS, stageOhm, stageAmps, amps, knownAmps } = this;
    for (let coil = 0, first = 0, cell = 0, stage = 0; coil < sizes.length; coil++) {
      let earthVolts = 0;
      for (const end = stage + stageCounts[coil]; stage < end; stage++)
        earthVolts += stageOhm[stage] * stageAmps[stage];
      const last = first + sizes[coil];
      for (let branch = first; branch < last; branch++) {
        let known = earthGainS[branch] * earthVolts;
        for (let other = first; other < last; other++) known += memory[cell++] * amps[other];
        knownAmps[branch] = known;
        nodeAmps[from[branch]] -= known;
        nodeAmps[to[branch]] += known;
      }
      first = last;
    }
  }

  advance(volts: Float64Array, reach: number): void {
    const { sizes, stageCounts, from, to, conductanceS, stageRate, stageAmps, amps, knownAmps, drops } = this;
    for (let branch = 0; branch < drops.length; branch++) drops[branch] = volts[from[branch]] - volts[to[branch]];
    for (let coil = 0, first = 0, cell = 0, stage = 0; coil < sizes.length; coil++) {
      const last = first + sizes[coil];
      let earthAmps = 0;
      for (let branch = first; branch < last; branch++) {
        let now = knownAmps[branch];
        for (let other = first; other < last; other++) now += conductanceS[cell++] * drops[other];
        amps[branch] += reach * (now - amps[branch]);
        earthAmps += now;
      }
      for (const end = stage + stageCounts[coil]; stage < end; stage++) {
        stageAmps[stage] += reach * stageRate[stage] * (earthAmps - stageAmps[stage]);
      }
      first = last;
    }
  }

  private addSteadyState(coils: readonly Coil[], tone: Tone, atStart: StateAtStart): void {
    let branch = 0;
    let stage = 0;
    for (const coil of coils) {
      const drops = coil.from.map((from, k) => tone.across(from, coil.to[k]));
      const currents = multiplyComplex(coilAdmittance(coil, tone.s), drops);
      for (const current of currents) this.amps[branch++] += atStart(tone, current);
      const earthAmps = currents.reduce(add, ZERO);
      for (const { poleRadS } of coil.earth) {
        this.stageAmps[stage++] += atStart(tone, div(scale(earthAmps, poleRadS), add(tone.s, complex(poleRadS))));
      }
    }
  }
}

export class CapacitorBank {
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private readonly conductanceS: Float64Array;
  private readonly rate: Float64Array;
  private readonly heldVolts: Float64Array;

  constructor(capacitors: readonly Capacitor[], s: number, tones: readonly Tone[], atStart: StateAtStart) {
    this.from = Int32Array.from(capacitors, ({ from }) => from);
    this.to = Int32Array.from(capacitors, ({ to }) => to);
    this.conductanceS = Float64Array.from(capacitors, (each) => capacitorAdmittance(each, complex(s)).re);
    this.rate = Float64Array.from(capacitors, ({ capacitanceF }, k) => this.conductanceS[k] / (s * capacitanceF));
    this.heldVolts = Float64Array.from(capacitors, (each) =>
      tones.reduce((total, tone) => {
        const volts = tone.across(each.from, each.to);
        const amps = mul(capacitorAdmittance(each, tone.s), volts);
        return total + atStart(tone, sub(volts, scale(amps, each.seriesOhm)));
      }, 0),
    );
  }

  inject(nodeAmps: Float64Array): void {
    const { from, to, conductanceS, heldVolts } = this;
    for (let k = 0; k < from.length; k++) {
      const amps = conductanceS[k] * heldVolts[k];
      nodeAmps[from[k]] += amps;
      nodeAmps[to[k]] -= amps;
    }
  }

  advance(volts: Float64Array, reach: number): void {
    const { from, to, rate, heldVolts } = this;
    for (let k = 0; k < from.length; k++)
      heldVolts[k] += reach * rate[k] * (volts[from[k]] - volts[to[k]] - heldVolts[k]);
  }
}
