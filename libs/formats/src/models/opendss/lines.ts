import type { Line } from '#network';
import { type Complex, complex } from '#numerics';
import { CARSON_EARTH_H_PER_M, MIN_OHM, scaleMatrix } from '../sequence.js';
import { METRES_PER_KFT } from '../units.js';
import type { Element } from './circuit.js';
import type { BuildContext } from './context.js';
import { constantsFromGeometry, GEOMETRY_PROPERTIES } from './geometry.js';
import { ImpedanceData, keepConductors, type LineConstants, readLineCode } from './line-constants.js';
import { readEnds } from './line-ends.js';

const SWITCH_LENGTH = 0.001;
/** A line marked as a switch that is longer than this is a line with a switch in it, and can fault. */
const LONGEST_SWITCH_M = 5;

const IMPEDANCE_PROPERTIES = new Set([
  ...GEOMETRY_PROPERTIES,
  ...'linecode switch r1 x1 r0 x0 rmatrix xmatrix'.split(' '),
]);

interface LineData {
  constants: LineConstants;
  /** In the line's own unit. */
  length?: number;
  unitM?: number;
  isSwitch: boolean;
}

export function readLine(element: Element, context: BuildContext): Line | undefined {
  const { constants, length, unitM, isSwitch } = readLineData(element, context);
  const lengthUnitM = unitM ?? constants.unitM;
  // With neither a length nor a unit, the values are the ohms of a jumper.
  const isLumped = lengthUnitM === undefined && (isSwitch || length === undefined);
  if (lengthUnitM === undefined && !isLumped) {
    context.warnings.add(
      element.label,
      'no length unit is given, so kft is assumed; add units= if distances look wrong',
      'large',
    );
  }
  const lengthM = isLumped ? 0 : (length ?? 1) * (lengthUnitM ?? METRES_PER_KFT);
  const units = constants.unitM === undefined ? (length ?? 1) : lengthM / constants.unitM;
  const kind = lengthM === 0 || (isSwitch && lengthM <= LONGEST_SWITCH_M) ? 'switch' : 'line';
  const baseOmega = 2 * Math.PI * constants.baseHz;
  const earthReturnH =
    constants.earthOhm === undefined
      ? CARSON_EARTH_H_PER_M * lengthM
      : (2 * constants.earthOhm * units) / (Math.PI * baseOmega);
  if (kind === 'line' && constants.baseHz !== context.frequencyHz)
    context.warnings.add(
      element.label,
      `its reactances are taken to be for ${constants.baseHz} Hz, and scaled to ${context.frequencyHz} Hz; if that is wrong, begin with Set DefaultBaseFrequency=${context.frequencyHz}`,
      'large',
    );
  return seriesElement(
    element,
    context,
    constants,
    { kind, lengthM, earthReturnH: kind === 'line' ? earthReturnH : 0 },
    units,
  );
}

/** The impedance of a one-conductor line between star points. */
export function jumperOhm(element: Element, context: BuildContext): Complex {
  const { constants, length = 1, unitM } = readLineData(element, context);
  const units = length * (unitM && constants.unitM ? unitM / constants.unitM : 1);
  return complex(constants.resistanceOhm[0][0] * units, constants.reactanceOhm[0][0] * units);
}

function readLineData(element: Element, context: BuildContext): LineData {
  const { circuit, warnings } = context;
  const impedance = new ImpedanceData(element.baseHz);
  const data: Omit<LineData, 'constants'> = { isSwitch: false };
  for (const setting of element.settings) {
    switch (setting.property) {
      case 'linecode':
        impedance.copyFrom(readLineCode(circuit.referredTo('LineCode', setting)));
        break;
      case 'length':
        data.length = setting.number();
        if (data.length < 0) throw setting.error('is negative');
        break;
      case 'units':
        // The line's own impedances stay in the unit that they had, when a later edit measures it in another.
        impedance.unitM ??= impedance.stated ? data.unitM : undefined;
        data.unitM = setting.metres();
        break;
      case 'switch':
        data.isSwitch = setting.flag();
        if (!data.isSwitch) break;
        impedance.makeSwitch();
        Object.assign(data, { length: SWITCH_LENGTH, unitM: undefined });
        break;
      default:
        impedance.apply(setting);
        // Impedances written on the line itself are for its own unit of length.
        if (/^[rx]([01]|matrix)$/.test(setting.property)) impedance.unitM = undefined;
    }
  }
  // Whatever gave the impedance last holds.
  const given = element.settings.findLast(
    (setting) => IMPEDANCE_PROPERTIES.has(setting.property) && (setting.property !== 'switch' || setting.flag()),
  );
  if (GEOMETRY_PROPERTIES.includes(given?.property ?? '')) {
    if (data.unitM === undefined)
      warnings.add(element.label, 'no length unit is given, so metres are assumed, as in OpenDSS', 'large');
    return { ...data, constants: constantsFromGeometry(element, context) };
  }
  if (!impedance.stated)
    warnings.add(element.label, "no impedance is given, so OpenDSS's default conductor is assumed", 'large');
  return { ...data, constants: impedance.constants() };
}

/** Connects `units` of these constants between an element's two buses. Undefined when it carries no phase. */
export function seriesElement(
  element: Element,
  context: BuildContext,
  constants: LineConstants,
  shape: Pick<Line, 'kind' | 'lengthM' | 'earthReturnH'>,
  units = 1,
): Line | undefined {
  const ends = readEnds(element, constants.resistanceOhm.length, context);
  if (!ends) return undefined;
  const { bus1, bus2, carried, absent } = ends;
  const whole = carried.filter(
    ({ conductor }) => ![...element.opened.values()].some((open) => open.has(conductor + 1)),
  );
  const kept = (whole.length > 0 ? whole : carried).toSorted((a, b) => a.phase - b.phase);
  // An open conductor carries no current, so it is left out and not reduced like an earthed one.
  const order = [...kept, ...carried.filter((one) => !kept.includes(one))].map(({ conductor }) => conductor);
  const matrices = keepConductors(constants, [...order, ...absent]);
  const total = (matrix: number[][], factor: number): number[][] =>
    scaleMatrix(
      matrix.slice(0, kept.length).map((row) => row.slice(0, kept.length)),
      factor * units,
    );

  // Data given at another frequency moves along the earth return's own law.
  const [baseOmega, omega] = [2 * Math.PI * constants.baseHz, 2 * Math.PI * context.frequencyHz];
  const extraOhm = (shape.earthReturnH * (omega - baseOmega) * Math.PI) / 2;
  const extraH = -shape.earthReturnH * Math.log(omega / baseOmega);
  const resistanceOhm = total(matrices.resistanceOhm, 1).map((row) => row.map((ohm) => ohm + extraOhm));
  const inductanceH = total(matrices.reactanceOhm, 1 / baseOmega).map((row) => row.map((henry) => henry + extraH));
  resistanceOhm.forEach((row, i) => {
    if (Math.hypot(row[i], omega * inductanceH[i][i]) < MIN_OHM) row[i] = MIN_OHM;
  });
  return {
    name: element.name,
    ...shape,
    bus1,
    bus2,
    phases: kept.map(({ phase }) => phase),
    closed: element.inService && whole.length > 0,
    resistanceOhm,
    inductanceH,
    capacitanceF: total(matrices.capacitanceNf, 1e-9),
  };
}
