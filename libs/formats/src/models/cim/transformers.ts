import type { TapChanger, Transformer, VoltageControl, Winding } from '#network';
import { add, type Complex, complex, scale, sum } from '#numerics';
import {
  type Coil,
  earthedThrough,
  type TransformerRating,
  type WindingRating,
  withResistance,
} from '../builder/windings.js';
import { busOf, type CimContext, conductorsOf, isConnected, nodeOf, terminalsOf } from './context.js';
import type { CimObject } from './graph.js';

/** The base of the per-unit values when an end states no rating. It changes no impedance. */
const BASE_VA = 10e6;
const MAX_TANKS = 12;
const PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
];

/** A transformer's end, with the object that holds its ratings: itself, or a tank's datasheet. */
interface End {
  end: CimObject;
  info: CimObject;
}

/** A PowerTransformer is given by its ends, or as a bank of tanks. */
export function addTransformer(transformer: CimObject, context: CimContext): void {
  if (!isConnected(transformer)) return;
  const ends = transformer.parts('PowerTransformerEnd').map((end) => ({ end, info: end }));
  if (ends.length > 0) return addUnit(transformer, ends, context);
  const tanks = transformer.parts('TransformerTank');
  if (tanks.length === 0 || tanks.length > MAX_TANKS)
    throw transformer.error(`it must have ends, or from 1 to ${MAX_TANKS} tanks`);
  for (const tank of tanks) {
    const datasheet = tank.link('TransformerTankInfo', 'AssetDatasheet') ?? tank.parts('Asset')[0]?.link('AssetInfo');
    const infos = datasheet?.parts('TransformerEndInfo') ?? [];
    const own = tank.parts('TransformerTankEnd').map((end, index) => ({ end, info: infos[index] }));
    if (infos.length < own.length)
      throw tank.error('it has no TransformerEndInfo for each end; is a file of the model missing?');
    addUnit(tank, own, context, transformer.id);
  }
}

/** @param bank The tanks of one bank share each star point that is not solidly earthed. */
function addUnit(unit: CimObject, ends: End[], context: CimContext, bank?: string): void {
  const { builder } = context;
  if (ends.length < 2 || ends.length > 3) throw unit.error(`it has ${ends.length} windings, where 2 or 3 are read`);
  const windings = ends.map((end) => windingOf(unit, end, context));
  if (windings.some(({ coil }) => !coil !== !windings[0].coil))
    throw unit.error('its ends have different numbers of phases');
  if (ends.every(({ info }) => !info.text('connectionKind')) && !windings[0].coil)
    builder.warnings.add(
      `Transformer ${unit.name}`,
      'no connection is given, so two earthed stars are assumed; earth faults depend on the true one',
      'large',
    );
  const ratedVa = (ends[0].info.positive('ratedS') ?? BASE_VA / context.unit.watts) * context.unit.watts;
  const perUnit = (index: number, ohm: Complex): Complex => scale(ohm, ratedVa / windings[index].ratedVolts ** 2);
  const pairs = PAIRS.slice(0, ends.length === 2 ? 1 : 3);
  const impedancePu = pairs.map(
    (pair) => impedanceOf(ends, pair, '', perUnit) ?? builder.assumedImpedancePu(unit.name),
  );
  const built = builder.transformer({
    name: unit.name,
    ratedVa,
    windings,
    impedancePu,
    zeroImpedancePu: impedanceOf(ends, PAIRS[0], '0', perUnit),
    ...coreOf(ends, windings, ratedVa),
  });
  for (const winding of built.windings) {
    const isOnStar = winding.coils.some(({ from, to }) => from === 'neutral' || to === 'neutral');
    if (bank && isOnStar && winding.neutral !== 'solid') winding.commonStar = { name: `${bank} ${winding.bus}` };
  }
  const [tapChanger] = ends.flatMap(({ end }, index) => tapChangerOf(end, built, index, context) ?? []);
  if (tapChanger) built.tapChanger = tapChanger;
}

function windingOf(unit: CimObject, { end, info }: End, context: CimContext): WindingRating {
  const terminal = end.link('Terminal');
  const kind = info.text('connectionKind') ?? 'Yn';
  const coil = end === info ? undefined : coilOf(end, info);
  const changer: CimObject | undefined = end.parts('RatioTapChanger')[0];
  const isEarthed = kind.endsWith('n') || (end.flag('grounded') ?? coil !== undefined);
  return {
    bus: busOf(terminal, context) ?? context.builder.innerBus(`${unit.name} ${end.name}`),
    ratedVolts: info.requiredPositive('ratedU') * context.unit.volts,
    coil,
    delta: kind === 'D',
    neutral:
      earthingAt(terminal) ?? (isEarthed ? earthedThrough(end.number('rground'), end.number('xground')) : 'isolated'),
    clock: info.number('phaseAngleClock'),
    tap:
      changer &&
      tapAt(
        changer,
        changer.number('step') ?? changer.parts('SvTapStep')[0]?.number('position') ?? changer.number('normalStep'),
      ),
  };
}

/** The coil of a one-phase tank. */
function coilOf(end: CimObject, info: CimObject): Coil | undefined {
  const [from, to = 'neutral', third] = conductorsOf(end.text('orderedPhases', 'phases') ?? 'ABC');
  if (from === undefined || from === to || (third !== undefined && third !== 'neutral')) return undefined;
  const isReversed = end.flag('reversed') ?? (!end.text('orderedPhases') && info.number('phaseAngleClock') === 6);
  return isReversed ? { from: to, to: from } : { from, to };
}

/** CGMES hangs a coil or a resistor on the node of the winding that it earths. */
function earthingAt(terminal: CimObject | undefined): Winding['neutral'] | undefined {
  const neighbours =
    nodeOf(terminal)
      ?.parts('Terminal')
      .flatMap((other) => other.link('ConductingEquipment') ?? []) ?? [];
  const earthing = neighbours.find(
    (one) => /^(?:PetersenCoil|GroundingImpedance)$/.test(one.type) && terminalsOf(one).length > 0,
  );
  if (!earthing || !isConnected(earthing)) return undefined;
  return earthedThrough(earthing.number('r'), earthing.number('xGroundNominal', 'x'));
}

/** Between two ends: from a mesh impedance, a short-circuit test, or each end's own arm of the star equivalent. */
function impedanceOf(
  ends: End[],
  pair: number[],
  sequence: '' | '0',
  perUnit: (end: number, ohm: Complex) => Complex,
): Complex | undefined {
  const ohmOf = (data: CimObject): Complex =>
    complex(data.number(`r${sequence}`) ?? 0, data.number(`x${sequence}`) ?? 0);
  for (const [from, to] of [pair, pair.toReversed()]) {
    const mesh = ends[from].end
      .parts('TransformerMeshImpedance', 'FromTransformerEnd')
      .find((one) => one.link('ToTransformerEnd') === ends[to].end);
    if (mesh?.positive(`x${sequence}`)) return perUnit(from, ohmOf(mesh));
    const test = ends[from].info
      .parts('ShortCircuitTest', 'EnergisedEnd')
      .find((one) => one.link('GroundedEnds') === ends[to].info);
    const ohm = test?.positive(sequence === '' ? 'leakageImpedance' : 'leakageImpedanceZero');
    if (!ohm) continue;
    const resistancePu = sum(pair.map((index) => perUnit(index, complex(ends[index].info.number('r') ?? 0)).re));
    return withResistance(perUnit(from, complex(ohm)).re, resistancePu);
  }
  const arms = pair
    .map((index) => perUnit(index, ohmOf(ends[index].end.link('StarImpedance') ?? ends[index].end)))
    .reduce(add);
  return arms.im > 0 ? arms : undefined;
}

function coreOf(
  ends: End[],
  windings: WindingRating[],
  ratedVa: number,
): Pick<TransformerRating, 'noLoadLossPu' | 'magnetisingPu'> {
  const test: CimObject | undefined = ends.flatMap(({ info }) => info.parts('NoLoadTest'))[0];
  if (test) {
    // A test's loss is in kW, and its current in per cent.
    const { re, im } = withResistance(
      (test.number('excitingCurrent') ?? 0) / 100,
      ((test.number('loss') ?? 0) * 1e3) / ratedVa,
    );
    return { noLoadLossPu: re, magnetisingPu: im };
  }
  const perUnit = (property: string): number =>
    sum(
      ends.map(({ end }, index) => {
        const data = end.link('CoreAdmittance') ?? end.parts('TransformerCoreAdmittance')[0] ?? end;
        return (Math.abs(data.number(property) ?? 0) * windings[index].ratedVolts ** 2) / ratedVa;
      }),
    );
  return { noLoadLossPu: perUnit('g'), magnetisingPu: perUnit('b') };
}

function tapAt(changer: CimObject, step: number | undefined): number {
  if (step === undefined) return 1;
  // Older exports from OpenDSS write the ratio itself.
  if (!Number.isInteger(step) && Math.abs(step - 1) < 0.2) return step;
  return 1 + ((step - (changer.number('neutralStep') ?? 0)) * (changer.number('stepVoltageIncrement') ?? 0)) / 100;
}

function tapChangerOf(
  end: CimObject,
  { windings }: Transformer,
  winding: number,
  context: CimContext,
): TapChanger | undefined {
  const changer: CimObject | undefined = end.parts('RatioTapChanger')[0];
  const [low, high] = [changer?.number('lowStep'), changer?.number('highStep')];
  if (!changer || changer.flag('ltcFlag') === false || low === undefined || high === undefined || low === high)
    return undefined;
  const [lowestTap, highestTap] = [tapAt(changer, low), tapAt(changer, high)].sort((a, b) => a - b);
  const control = controlOf(changer, windings[winding], context);
  return { winding, lowestTap, highestTap, steps: Math.abs(high - low), ...(control && { control }) };
}

/** Distribution CIM gives volts at the relay. CGMES gives kV between phases, at a terminal that may be another winding's. */
function controlOf(changer: CimObject, winding: Winding, context: CimContext): VoltageControl | undefined {
  const control = changer.link('TapChangerControl');
  const target = control?.positive('targetValue');
  if (!control || !target || control.flag('enabled') === false || changer.flag('controlEnabled') === false)
    return undefined;
  const bus = busOf(control.link('Terminal'), context);
  const isRemote = bus !== undefined && bus !== winding.bus;
  const isAcross = !isRemote && winding.coils[0].to !== 'neutral';
  const ratio = changer.positive('ptRatio') ?? context.unit.volts / (context.isCgmes && !isAcross ? Math.sqrt(3) : 1);
  const ohmPerVolt = ratio / (changer.positive('ctRating') ?? ratio);
  return {
    coil: 0,
    targetVolts: target * ratio,
    bandVolts: (control.number('targetDeadband') ?? 0) * ratio,
    lineDropOhm: scale(complex(control.number('lineDropR') ?? 0, control.number('lineDropX') ?? 0), ohmPerVolt),
    ...(isRemote && { bus }),
  };
}
