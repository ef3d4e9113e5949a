import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { rms } from '#numerics';
import { type Fault, simulate } from '#simulation';
import { networkOf } from '../support/models.js';
import { describeWith, program } from '../support/requirement.js';

// One feeder, written twice: as an OpenDSS model for the simulator and as a netlist for ngspice.

const OMEGA = 2 * Math.PI * 50;
const RATE_HZ = 10_000;
const CUTOFF_HZ = 2500;
/** ngspice starts from rest, and has settled by then. */
const SETTLE_S = 0.1;
const SPAN_S = 0.045;
const CHANNELS = ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'] as const;
const ABC = [0, 1, 2];

const R_OHM_KM = [[0.4, 0.1, 0.1], [0.1, 0.42, 0.1], [0.1, 0.1, 0.41]]; // prettier-ignore
const X_OHM_KM = [[0.8, 0.36, 0.3], [0.36, 0.82, 0.28], [0.3, 0.28, 0.81]]; // prettier-ignore
const C_NF_KM = [[9, -2.5, -1.6], [-2.5, 8.5, -1], [-1.6, -1, 8]]; // prettier-ignore
const lower = (matrix: number[][]) => `[${matrix.map((row, k) => row.slice(0, k + 1).join(' ')).join(' | ')}]`;

const network = networkOf(`
  Set DefaultBaseFrequency=50
  New Circuit.check bus1=s basekv=20 frequency=50 R1=1 X1=4 R0=1 X0=4
  New LineCode.c nphases=3 units=km Rg=0 Xg=0 rmatrix=${lower(R_OHM_KM)} xmatrix=${lower(X_OHM_KM)} cmatrix=${lower(C_NF_KM)}
  New Line.main bus1=s bus2=e linecode=c length=8 units=km
  New Load.wye bus1=e.1 phases=1 kV=10 kW=400 kvar=300 %SeriesRL=100
  New Load.delta bus1=e.2.3 phases=1 conn=delta kV=20 kW=1600 kvar=0
  New Transformer.t phases=1 buses=[e.3 low.3] kVs=[10 1] kVAs=[500 500] XHL=6 %Rs=[1 1] %imag=0 %noloadloss=0
  New Load.low bus1=low.3 phases=1 kV=1 kW=250 kvar=0
  New Monitor.head element=Line.main terminal=1`);

/** One kilometre, from nodes n{at}_phase to n{at + 1}_phase. */
function kilometre(at: number): string[] {
  return ABC.flatMap((p) => [
    `V${at}_${p} n${at}_${p} a${at}_${p} 0`,
    `B${at}_${p} a${at}_${p} b${at}_${p} V=${ABC.map((q) => `${R_OHM_KM[p][q]}*i(V${at}_${q})`).join('+')}`,
    `L${at}_${p} b${at}_${p} n${at + 1}_${p} ${X_OHM_KM[p][p] / OMEGA}`,
    ...ABC.slice(0, p).map(
      (q) => `K${at}_${p}${q} L${at}_${p} L${at}_${q} ${X_OHM_KM[p][q] / Math.sqrt(X_OHM_KM[p][p] * X_OHM_KM[q][q])}`,
    ),
    ...[at, at + 1].flatMap((end) => [
      `C${at}_${end}_${p} n${end}_${p} 0 ${C_NF_KM[p].reduce((a, b) => a + b) / 2}n`,
      ...ABC.slice(0, p).map((q) => `C${at}_${end}_${p}${q} n${end}_${p} n${end}_${q} ${-C_NF_KM[p][q] / 2}n`),
    ]),
  ]);
}

/** The recorder's filter, as a doubly terminated LC ladder with the tabulated Butterworth values. */
function filter(name: string, signal: string): string[] {
  const [g1, g2] = [0.765367, 1.847759].map((g) => g / (2 * Math.PI * CUTOFF_HZ));
  return [
    `B${name} ${name}0 0 V=2*${signal}`,
    `R${name}s ${name}0 ${name}1 1`,
    `C${name}1 ${name}1 0 ${g1}`,
    `L${name}2 ${name}1 ${name}2 ${g2}`,
    `C${name}3 ${name}2 0 ${g2}`,
    `L${name}4 ${name}2 ${name} ${g1}`,
    `R${name}l ${name} 0 1`,
  ];
}

/** Kizilcay's arc keeps its conductance as the voltage of a capacitor. */
function faultPath(fault: Fault, [a, b]: string[], k: number): string[] {
  const { atS, resistanceOhm, arcVolts = 0, arcTimeConstantS, arcGrowthPerS = 0 } = fault;
  if (!arcTimeConstantS)
    return [
      `Bf${k} ${a} ${b} I=v(on)*(uramp(v(${a},${b})-${arcVolts})-uramp(v(${b},${a})-${arcVolts}))/${resistanceOhm}`,
    ];
  const amps = `v(on)*v(${a},${b})/(${resistanceOhm}+1/v(g${k}))`;
  const columnVolts = `(${arcVolts}*(1+${arcGrowthPerS}*uramp(time-${SETTLE_S + atS})))`;
  return [
    `Bf${k} ${a} ${b} I=${amps}`,
    `Cg${k} g${k} 0 ${arcTimeConstantS} ic=${100 / arcVolts}`,
    `Bg${k} 0 g${k} I=v(on)*(abs(${amps})/${columnVolts}-v(g${k}))`,
  ];
}

function ngspice(fault: Fault, paths: string[][]): number[][] {
  const { atS } = fault;
  const folder = mkdtempSync(join(tmpdir(), 'faultline-ngspice-'));
  const netlist = [
    'feeder',
    ...ABC.flatMap((p) => [
      `Be${p} e${p} 0 V=${20_000 * Math.sqrt(2 / 3)}*cos(${OMEGA}*time-${(2 * Math.PI * p) / 3})*tanh((time/0.02)^2)`,
      `Rs${p} e${p} f${p} 1`,
      `Ls${p} f${p} s${p} ${4 / OMEGA}`,
      `Vm${p} s${p} n0_${p} 0`,
      ...filter(`outv${p}`, `v(s${p})`),
      ...filter(`outi${p}`, `i(Vm${p})`),
    ]),
    ...Array.from({ length: 8 }, (_, at) => kilometre(at)).flat(),
    'Rwye n8_0 wye 160',
    `Lwye wye 0 ${120 / OMEGA}`,
    'Rdelta n8_1 n8_2 250',
    // The transformer and its load, referred to the primary.
    'Rlow n8_2 low 404',
    `Llow low 0 ${12 / OMEGA}`,
    'Rstar star 0 1e8',
    `Von on 0 PWL(0 0 ${SETTLE_S + atS} 0 ${SETTLE_S + atS + 1e-8} 1)`,
    ...paths.flatMap((path, k) => faultPath(fault, path, k)),
    `.tran ${1 / RATE_HZ} ${SETTLE_S + SPAN_S} ${SETTLE_S} 4u uic`,
    '.control\nrun\nlinearize\nset wr_singlescale',
    `wrdata out.txt ${['v', 'i'].flatMap((unit) => ABC.map((p) => `v(out${unit}${p})`)).join(' ')}`,
    'quit\n.endc\n.end',
  ];
  try {
    writeFileSync(join(folder, 'feeder.cir'), netlist.join('\n'));
    execFileSync('ngspice', ['-b', 'feeder.cir'], { cwd: folder, stdio: 'pipe' });
    const rows = readFileSync(join(folder, 'out.txt'), 'utf8').trim().split('\n');
    return CHANNELS.map((_, k) => rows.map((row) => Number(row.trim().split(/\s+/)[k + 1])));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describeWith([program('ngspice')], 'the simulator against ngspice', () => {
  it.each([
    { type: 'AG', resistanceOhm: 5, arcVolts: 0, paths: [['n5_0', '0']] },
    { type: 'CG', resistanceOhm: 3, arcVolts: 900, paths: [['n5_2', '0']] },
    { type: 'CG', resistanceOhm: 3, arcVolts: 1500, arcTimeConstantS: 4e-4, arcGrowthPerS: 20, paths: [['n5_2', '0']] },
    { type: 'BC', resistanceOhm: 8, arcVolts: 0, paths: [['n5_1', 'n5_2']] },
    { type: 'ABC', resistanceOhm: 2, arcVolts: 0, paths: ABC.map((p) => [`n5_${p}`, 'star']) },
  ] as const)('gives its waveforms for $type with an arc of $arcVolts V', ({ paths, ...law }) => {
    const fault: Fault = { kind: 'fault', atS: 0.0123, site: { line: 'main', offsetM: 5000 }, ...law };
    const recorder = { rateHz: RATE_HZ, cutoffHz: CUTOFF_HZ, noise: 0 };
    const [record] = simulate(network, { durationS: SPAN_S, events: [fault], recorder, stepS: 4e-6 }).records;
    const reference = ngspice(
      fault,
      paths.map((path) => [...path]),
    );
    CHANNELS.forEach((name, k) => {
      const gaps = record.channels[name]!.map((value, index) => value - reference[k][index]);
      expect(rms(gaps) / rms(reference[k]), name).toBeLessThan(0.001);
    });
  });
});
