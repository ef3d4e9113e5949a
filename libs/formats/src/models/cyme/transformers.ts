import { type Phase, PHASES } from '#domain';
import type { TapChanger, Winding } from '#network';
import { type Complex, complex, polar } from '#numerics';
import { quoted } from '../../text/index.js';
import type { Ends, NetworkBuilder, RegulatorUnit } from '../builder/network-builder.js';
import { type Coil, earthedThrough, USUAL_IMPEDANCE_PU, type WindingRating } from '../builder/windings.js';
import { STANDARD_TAP_RANGE } from '../regulator.js';
import type { CymeRow, CymeTables } from './tables.js';

/** What a numbered `Conn` counts through. Y is an earthed star and YNG one that is not; DO and YO are open banks. */
const CONNECTIONS = 'Y_Y D_Y D_D YNG_YNG DO_DO YO_DO Y_D D_YNG YNG_D Y_YNG YNG_Y Y_ZG D_ZG'.split(' ');
/** The same for one winding, or a regulator. */
const WINDINGS = 'Y YNG D DO D ZG'.split(' ');

type Wiring = Pick<WindingRating, 'delta' | 'neutral'>;

function wiringOf(kind: string, resistanceOhm?: number, reactanceOhm?: number): Wiring {
  return {
    delta: kind.startsWith('D'),
    neutral: kind === 'YNG' ? 'isolated' : earthedThrough(resistanceOhm, reactanceOhm),
  };
}

function windingKind(text = '0'): string {
  return (WINDINGS[Number(text)] ?? text).toUpperCase();
}

function impedanceOf(type: CymeRow, percentColumn: string, ratioColumn: string): Complex | undefined {
  const percent = type.positive(percentColumn);
  return percent === undefined ? undefined : polar(percent / 100, Math.atan(type.positive(ratioColumn) ?? Infinity));
}

export function addTransformer(
  table: string,
  row: CymeRow,
  ends: Ends,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const type = tables.equipment(row, 'EqID', table.includes('AUTO') ? 'AUTOTRANSFORMER' : 'TRANSFORMER');
  const written = row.text('Conn', 'ConnectionConfiguration') ?? type.text('Conn', 'ConnectionConfiguration') ?? '0';
  const kinds = (CONNECTIONS[Number(written)] ?? written).toUpperCase().split('_');
  if (kinds.length !== 2 || !kinds.every((kind) => /^[DYZ]/.test(kind)))
    throw row.error(`the connection ${quoted(written)} is not known`);
  const wirings = ['Prim', 'Sec'].map((side, index) =>
    wiringOf(
      kinds[index],
      ...['Rg', 'Xg'].map((part) => row.positive(part + side) ?? type.positive(`${part}_${side}`, part)),
    ),
  );
  const impedancePu = impedanceOf(type, 'Z1', 'XR') ?? builder.assumedImpedancePu(ends.name);
  const isOnePhase = type.text('Type') === '1';
  const kva = type.requiredPositive('KVA');
  const toLineVolts = type.text('VoltageUnit') === '1' ? 1e3 * Math.sqrt(3) : 1e3;
  const windings = [0, 1].map((index): WindingRating => ({
    bus: index === 0 ? ends.bus1 : ends.bus2,
    ratedVolts: type.requiredPositive(index === 0 ? 'KVLLprim' : 'KVLLsec') * toLineVolts,
    tap: (row.positive(index === 0 ? 'PrimTap' : 'SecondaryTap') ?? 100) / 100,
    clock: row.number('PhaseShiftType') ?? type.number('PhaseShiftType'),
    ...wirings[index],
  }));
  const rating = {
    name: ends.name,
    impedancePu: [impedancePu],
    noLoadLossPu: (type.number('NoLoadLosses') ?? 0) / kva,
    magnetisingPu: (type.number('MagnetizingCurrent') ?? 0) / 100,
    tapChanger: tapChangerOf(row, type),
  };
  if (ends.phases.length === 3) {
    const zeroImpedancePu = isOnePhase ? undefined : impedanceOf(type, 'Z0', 'XR0');
    builder.transformer({ ...rating, ratedVa: kva * (isOnePhase ? 3e3 : 1e3), windings, zeroImpedancePu });
    return;
  }
  // One unit between two phases, or one from each phase to ground.
  const isAcross = windings[0].delta && ends.phases.length === 2;
  const coils: Coil[] = isAcross
    ? [{ from: ends.phases[0], to: ends.phases[1] }]
    : ends.phases.map((from) => ({ from, to: 'neutral' }));
  for (const coil of coils) {
    const units = windings.map(({ bus, tap, ratedVolts }) => ({
      bus,
      tap,
      coil,
      ratedVolts: ratedVolts / (isAcross ? 1 : Math.sqrt(3)),
    }));
    builder.transformer({ ...rating, ratedVa: (kva * 1e3) / (isOnePhase ? 1 : 3), windings: units });
  }
}

function tapChangerOf(row: CymeRow, type: CymeRow): TapChanger | undefined {
  if (!type.flag('IsLTC')) return undefined;
  const [buck, boost] = [
    row.positive('MaxBuck') ?? type.positive('MinReg_Range'),
    row.positive('MaxBoost') ?? type.positive('MaxReg_Range'),
  ];
  // A range is written either as 10 or as 90 and 110.
  const tapOf = (percent: number, sign: number): number => (percent > 50 ? percent / 100 : 1 + (sign * percent) / 100);
  return {
    winding: 1,
    lowestTap: tapOf(buck ?? 10, -1),
    highestTap: tapOf(boost ?? 10, 1),
    steps: type.positive('Taps') ?? STANDARD_TAP_RANGE.steps,
  };
}

export function addThreeWindingTransformer(
  table: string,
  row: CymeRow,
  ends: Ends,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const type = tables.equipment(row, 'EqID', table.replace(' SETTING', ''));
  const tertiary = row.text('TertiaryNodeID');
  const buses = [
    ends.bus1,
    ends.bus2,
    tertiary ? builder.bus(tertiary.toLowerCase(), tertiary) : builder.innerBus(`${ends.name} tertiary`),
  ];
  const windings = ['Primary', 'Secondary', 'Tertiary'].map((side, index): WindingRating => ({
    bus: buses[index],
    ratedVolts: type.requiredPositive(`${side}Voltage`) * 1e3,
    tap: (row.positive(`${side}FixedTapSetting`) ?? 100) / 100,
    clock: type.number(`PrimaryTo${side}PhaseShiftType`),
    ...wiringOf(
      windingKind(type.text(`${side}Connection`, 'PrimarySecondaryConnection')),
      type.positive(`${side}Rg`),
      type.positive(`${side}Xg`),
    ),
  }));
  const impedancePu = ['PrimaryToSecondary', 'PrimaryToTertiary', 'SecondaryToTertiary'].map(
    (pair) => impedanceOf(type, `${pair}Z1`, `${pair}XR1`) ?? builder.assumedImpedancePu(ends.name),
  );
  builder.transformer({
    name: ends.name,
    ratedVa: type.requiredPositive('PrimaryRatedCapacity') * 1e3,
    windings,
    impedancePu,
  });
}

export function addEarthingTransformer(
  row: CymeRow,
  name: string,
  bus: string,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const type = tables.equipment(row, row.text('EqID') ? 'EqID' : 'EquipmentID', 'GROUNDING TRANSFORMER');
  const neutral: Winding['neutral'] = earthedThrough(
    row.positive('Rg', 'GroundingResistance'),
    row.positive('Xg', 'GroundingReactance'),
  );
  const impedancePu = impedanceOf(type, 'Z0', 'X0_R0') ?? USUAL_IMPEDANCE_PU;
  builder.earthingTransformer({
    name,
    bus,
    neutral,
    impedancePu,
    ratedVolts: type.requiredPositive('RatedVoltage') * 1e3,
    ratedVa: type.requiredPositive('RatedCapacity') * 1e3,
  });
}

export function addRegulator(
  _table: string,
  row: CymeRow,
  ends: Ends,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const [type] = tables.where('REGULATOR', 'ID', row.text('EqID'));
  const setting = (column: string): number | undefined => row.positive(column) ?? type?.positive(column);
  const range = {
    lowestTap: 1 - (setting('MaxBuck') ?? 10) / 100,
    highestTap: 1 + (setting('MaxBoost') ?? 10) / 100,
    steps: type?.positive('Taps') ?? STANDARD_TAP_RANGE.steps,
  };
  const perStep = ((type?.positive('MaxBuck') ?? 10) + (type?.positive('MaxBoost') ?? 10)) / 100 / range.steps;
  const named = (row.phases('PhaseON') ?? ends.phases).filter((phase) => ends.phases.includes(phase));
  // A three-phase regulator moves all phases by the one that it senses.
  const isGanged = type?.text('Type') === '1' && named.length > 0;
  const [ratio, primaryA] = [setting('PT'), setting('CT')];
  const unit = (phase: Phase, coil: Coil): RegulatorUnit => {
    const letter = 'ABC'[isGanged ? named[0] : phase];
    const tap = 1 + (row.number(`Tap${letter}`) ?? 0) * perStep;
    const target = row.positive(`Vset${letter}`);
    if (!target || !ratio || row.text('SettingOption') === 'F') return { coil, tap };
    const [re, im] = ['R', 'X'].map((part) =>
      primaryA ? ((row.number(`${part}set${letter}`) ?? 0) * ratio) / primaryA : 0,
    );
    const bandVolts = (row.positive(`BandWidth${letter}`, 'BandWidth') ?? 2) * ratio;
    return { coil, tap, control: { targetVolts: target * ratio, bandVolts, lineDropOhm: complex(re, im) } };
  };
  if (!windingKind(row.text('Conn')).startsWith('D') || ends.phases.length < 3) {
    const units = (isGanged ? ends.phases : named).map((phase) => unit(phase, { from: phase, to: 'neutral' }));
    return builder.regulator(ends, units, range);
  }
  // Unit A lies across AB, B across BC and C across CA. Two of them meet at the phase that passes straight through.
  const [first, second] = named.length === 2 ? (named.includes(1) ? named : named.toReversed()) : PHASES;
  builder.regulator(
    ends,
    [unit(first, { from: first, to: second }), unit(second, { from: PHASES[(second + 1) % 3], to: second })],
    range,
  );
}
