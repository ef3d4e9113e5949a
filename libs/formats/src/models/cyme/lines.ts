import type { Phase } from '#domain';
import { squareMatrix } from '#numerics';
import type { Ends, NetworkBuilder } from '../builder/network-builder.js';
import {
  NO_ZERO_SEQUENCE,
  scaledConstants,
  sequenceConstants,
  type SeriesConstants,
  ZERO_PER_POSITIVE,
} from '../builder/series.js';
import { bundleOf, type Conductor, GMR_PER_RADIUS, type PlacedConductor } from '../conductors.js';
import type { CymeRow, CymeTables } from './tables.js';

export const LINE_TABLES = [
  'OVERHEADLINE SETTING',
  'OVERHEADLINEUNBALANCED SETTING',
  'OVERHEAD BYPHASE SETTING',
  'UNDERGROUNDLINE SETTING',
  'LINE CONFIGURATION',
];
const OVERHEAD = ['LINE', 'LINE UNBALANCED'];
const UNDERGROUND = ['CABLE', 'CONCENTRIC NEUTRAL CABLE'];
/** What `ConductorPosition` counts through: the phases in the order of the spacing's positions. */
const PHASE_ORDERS = 'A B C AB AC BA BC CA CB ABC ACB BAC BCA CAB CBA'.split(' ');

export function addLine(table: string, row: CymeRow, ends: Ends, tables: CymeTables, builder: NetworkBuilder): void {
  const lengthM = (row.number('Length') ?? 0) * row.units.lengthM;
  if (lengthM === 0) return void builder.switch(ends);
  const perMetre = row.text('SpacingID')
    ? fromConductors(row, ends.phases, tables, builder)
    : fromEquipment(tables.equipment(row, 'LineCableID', ...equipmentTables(table, row)), ends, tables, builder);
  builder.line(ends, lengthM, scaledConstants(perMetre, lengthM, row.positive('NumberOfCableInParallel')));
}

/** Each kind of equipment has its own `DEFAULT`, so the likeliest table comes first. */
function equipmentTables(table: string, row: CymeRow): string[] {
  if (table.startsWith('UNDERGROUND') || row.text('Overhead') === '0') return [...UNDERGROUND, ...OVERHEAD];
  return [...(table.includes('UNBALANCED') ? OVERHEAD.toReversed() : OVERHEAD), ...UNDERGROUND];
}

function fromEquipment(
  type: CymeRow,
  { name, phases }: Ends,
  tables: CymeTables,
  builder: NetworkBuilder,
): SeriesConstants {
  const ohm = (column: string): number => (type.number(column) ?? 0) / type.units.impedanceM;
  const farad = (column: string): number => (ohm(column) * 1e-6) / builder.omegaRadS;
  if (type.text('Ra', 'Rb', 'Rc') !== undefined) {
    const matrix = (read: (column: string) => number, self: string, mutual: string): number[][] =>
      squareMatrix(phases.length, (i, j) =>
        read(i === j ? self + 'abc'[phases[i]] : `Mutual${mutual}${['', 'AB', 'CA', 'BC'][phases[i] + phases[j]]}`),
      );
    return {
      resistanceOhm: matrix(ohm, 'R', 'Resistance'),
      reactanceOhm: matrix(ohm, 'X', 'Reactance'),
      // Nodal form, whichever sign the export gives the mutual terms.
      capacitanceF: matrix(
        (column) => (column.startsWith('Mutual') ? -Math.abs(farad(column)) : farad(column)),
        'B',
        'ShuntSusceptance',
      ),
    };
  }
  if (type.text('R1', 'X1') === undefined) return fromConductors(type, phases, tables, builder);
  const [r1, x1] = [ohm('R1'), ohm('X1')];
  const hasZero = type.positive('R0', 'X0') !== undefined;
  if (!hasZero) builder.warnings.add(`Line.${name}`, NO_ZERO_SEQUENCE, 'large');
  const [r0, x0] = hasZero ? [ohm('R0'), ohm('X0')] : [ZERO_PER_POSITIVE * r1, ZERO_PER_POSITIVE * x1];
  return sequenceConstants(phases.length, { r1, x1, r0, x0, c1: farad('B1'), c0: farad('B0') });
}

function fromConductors(row: CymeRow, phases: Phase[], tables: CymeTables, builder: NetworkBuilder): SeriesConstants {
  const spacing = tables.equipment(row, 'SpacingID', 'SPACING TABLE FOR LINE');
  const isHung = (column: string): boolean => !/^(?:none)?$/i.test(row.text(column) ?? '');
  const wire = (column: string): Conductor => conductorOf(tables.equipment(row, column, 'CONDUCTOR'));
  const stated = PHASE_ORDERS[row.number('ConductorPosition') ?? -1] ?? '';
  const letters = phases.map((phase) => 'ABC'[phase]);
  const order = letters.every((letter) => stated.includes(letter)) ? stated : letters.join('');
  const bundleM = (spacing.number('BundleDistance') ?? 0) * spacing.units.lengthM;
  const conductors = letters.map((letter): PlacedConductor => {
    const own = wire(row.text('PhaseCondID') ? 'PhaseCondID' : `CondID_${letter}`);
    const place = placeOf(spacing, order.indexOf(letter));
    if (!place) throw row.error(`its spacing has no position for phase ${letter}`);
    return { ...bundleOf(own, spacing.number('NBConductorsPerPhase') ?? 1, bundleM), ...place };
  });
  for (const [index, columns] of [['CondID_N', 'CondID_N1', 'NeutralCondID'], ['CondID_N2']].entries()) {
    const [column, place] = [columns.find(isHung), placeOf(spacing, 3 + index)];
    if (column && place) conductors.push({ ...wire(column), ...place });
  }
  return builder.geometries.perMetre(conductors, phases.length, row, row.positive('EarthResistivity'));
}

function conductorOf(row: CymeRow): Conductor {
  const { diameterM, impedanceM } = row.units;
  const gmr = row.positive('GMR') ?? (GMR_PER_RADIUS * row.requiredPositive('Diameter')) / 2;
  const radius = (row.positive('Diameter') ?? (2 * gmr) / GMR_PER_RADIUS) / 2;
  return {
    ohmPerM: row.requiredPositive('R25', 'R50') / impedanceM,
    gmrM: gmr * diameterM,
    radiusM: radius * diameterM,
  };
}

/** Positions 0 to 2 are the phases', and 3 and 4 the neutrals'. */
function placeOf(spacing: CymeRow, position: number): Pick<PlacedConductor, 'xM' | 'heightM'> | undefined {
  const { lengthM } = spacing.units;
  const column = ['PosOfCond1', 'PosOfCond2', 'PosOfCond3', 'PosOfNeutralCond', 'PosOfNeutralCond_N2'][position];
  const height = spacing.positive(`${column}_Y`);
  if (height) return { xM: (spacing.number(`${column}_X`) ?? 0) * lengthM, heightM: height * lengthM };
  const [apart, toNeutral] = [spacing.positive('GMDPh-Ph'), spacing.positive('GMDPh-N')];
  if (!apart || spacing.positive('PosOfCond1_Y') || position > 3 || (position === 3 && !toNeutral)) return undefined;
  // Only mean distances are given. The phases go on a triangle of circumradius r, and a neutral at d under its centre
  // is then at a mean distance of (d^3 + r^3)^(1/3) from them.
  const [centre, radius] = [spacing.requiredPositive('AvgPhCondHeight'), apart / Math.sqrt(3)];
  if (position === 3)
    return { xM: 0, heightM: (centre - Math.cbrt(Math.max(0, (toNeutral ?? 0) ** 3 - radius ** 3))) * lengthM };
  const angleRad = (2 * Math.PI * position) / 3;
  return { xM: radius * Math.sin(angleRad) * lengthM, heightM: (centre + radius * Math.cos(angleRad)) * lengthM };
}
