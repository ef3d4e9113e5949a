import type { Phase } from '#domain';
import type { ProtectiveDevice } from '#network';
import { complex, squareMatrix, ZERO } from '#numerics';
import type { Ends } from '../builder/network-builder.js';
import {
  CABLE_FARADS_PER_M,
  NO_ZERO_SEQUENCE,
  reducedConstants,
  scaledConstants,
  sequenceConstants,
  type SeriesConstants,
  usualZeroFarads,
  ZERO_PER_POSITIVE,
} from '../builder/series.js';
import { bundleOf } from '../conductors.js';
import { MODEL_LIMITS } from '../model.js';
import { busOf, type CimContext, conductorsOf, isConnected, phasesOf, terminalPhases, terminalsOf } from './context.js';
import type { CimObject } from './graph.js';
import { conductorOf } from './wires.js';

export const SWITCH_CLASSES: Record<string, ProtectiveDevice['kind'] | undefined> = {
  Switch: undefined,
  ProtectedSwitch: undefined,
  LoadBreakSwitch: undefined,
  Disconnector: undefined,
  Jumper: undefined,
  Breaker: 'relay',
  DisconnectingCircuitBreaker: 'relay',
  Recloser: 'recloser',
  Sectionaliser: 'sectionaliser',
  Fuse: 'fuse',
};
/** An overhead line has three thousand times this. */
const LEAST_SIEMENS_PER_M = 1e-12;
/** Usual positive-sequence reactances, from which a missing length is estimated. */
const USUAL_OHM_PER_M = { overhead: 0.38e-3, cable: 0.12e-3 };

/** Undefined, with a warning, unless both ends are on a node. */
function endsOf(equipment: CimObject, phases: Phase[], context: CimContext): Ends | undefined {
  const [bus1, bus2] = terminalsOf(equipment).map((terminal) => busOf(terminal, context));
  if (bus1 && bus2) return { name: equipment.name, bus1, bus2, phases, closed: isConnected(equipment) };
  context.builder.warnings.add(`${equipment.type} ${equipment.name}`, 'left out, as it is not connected at both ends');
  return undefined;
}

export function addSwitch(equipment: CimObject, context: CimContext): void {
  const poles = equipment.parts('SwitchPhase');
  const phasesAt = (some: CimObject[]): Phase[] => some.flatMap((pole) => phasesOf(pole.text('phaseSide1')));
  const closedPoles = poles.filter((pole) => pole.flag('closed') ?? !pole.flag('normalOpen'));
  const phases = poles.length > 0 ? phasesAt(closedPoles.length > 0 ? closedPoles : poles) : terminalPhases(equipment);
  const ends = endsOf(equipment, phases, context);
  if (!ends) return;
  const isOpen =
    (equipment.flag('open') ?? equipment.flag('normalOpen')) || (poles.length > 0 && closedPoles.length === 0);
  const kind = SWITCH_CLASSES[equipment.type];
  const ratedA = kind === 'fuse' ? equipment.positive('ratedCurrent') : undefined;
  context.builder.switch({ ...ends, closed: ends.closed && !isOpen }, kind && { kind, ...(ratedA && { ratedA }) });
}

/** A SeriesCompensator or an EquivalentBranch. */
export function addSeriesImpedance(equipment: CimObject, context: CimContext): void {
  const ends = endsOf(equipment, terminalPhases(equipment), context);
  const [r, x, r0, x0] = ['r', 'x', 'r0', 'x0'].map((name) => equipment.number(name) ?? 0);
  if (ends) context.builder.reactor(ends, complex(r, x), x0 === 0 ? undefined : complex(r0, x0));
}

export function addLine(segment: CimObject, context: CimContext): void {
  const { builder, unit } = context;
  const parts = segment.parts('ACLineSegmentPhase');
  // Without sequence numbers, matrices and spacings are in the order A, B, C, N.
  if (parts.every((part) => part.number('sequenceNumber') === undefined))
    parts.sort((a, b) => (a.requiredText('phase') < b.requiredText('phase') ? -1 : 1));
  const conductors =
    parts.length > 0
      ? parts.map((part) => conductorsOf(part.requiredText('phase'))[0] ?? 'neutral')
      : terminalPhases(segment);
  const ends = endsOf(
    segment,
    conductors.filter((conductor) => conductor !== 'neutral'),
    context,
  );
  if (!ends || ends.phases.length === 0) return;
  const length = segment.number('length') ?? 0;
  const [impedance, spacing] = [
    segment.link('PerLengthImpedance', 'PhaseImpedance', 'SequenceImpedance'),
    segment.link('WireSpacingInfo', 'AssetDatasheet'),
  ];
  const phaseRows = conductors.flatMap((conductor, index) => (conductor === 'neutral' ? [] : index));
  const lengthM = length * unit.metres;
  if (impedance?.type === 'PerLengthPhaseImpedance') {
    const line = builder.line(
      ends,
      lengthM,
      scaledConstants(fromMatrix(impedance, conductors, phaseRows, context), length),
    );
    // OpenDSS exports a jumper, such as the one beside an open delta of regulators, as one metre without reactance.
    if (line && length === 1 && line.inductanceH[0][0] === 0)
      Object.assign(line, { kind: 'switch', lengthM: 1, earthReturnH: 0 });
  } else if (impedance)
    builder.line(ends, lengthM, scaledConstants(fromSequence(impedance, ends, unit.metres, context), length));
  else if (spacing?.type === 'WireSpacingInfo' && !segment.positive('x'))
    builder.line(ends, lengthM, scaledConstants(fromWires(segment, spacing, parts, phaseRows, context), lengthM));
  else {
    if (segment.number('r', 'x') === undefined)
      throw segment.error('it has no impedance, matrix or spacing; is a file of the model missing?');
    const statedM = lengthM || estimatedLengthM(segment, context);
    builder.line(ends, statedM, fromSequence(segment, ends, statedM, context));
  }
}

/** CGMES lets a line have no length. */
function estimatedLengthM(segment: CimObject, { builder }: CimContext): number {
  const [ohm, farads] = [segment.number('x') ?? 0, (segment.number('bch') ?? 0) / builder.omegaRadS];
  const overheadM = ohm / USUAL_OHM_PER_M.overhead;
  if (overheadM < 1) return 0;
  builder.warnings.add(
    `Line.${segment.name}`,
    'it has no length, so one is estimated from its reactance; distances along it are rough',
    'large',
  );
  return farads > CABLE_FARADS_PER_M * overheadM ? ohm / USUAL_OHM_PER_M.cable : overheadM;
}

/** @param forM The length that the values are for. */
function fromSequence(data: CimObject, { name, phases }: Ends, forM: number, { builder }: CimContext): SeriesConstants {
  const [r1, x1, b1] = ['r', 'x', 'bch'].map((property) => data.number(property) ?? 0);
  const hasZero = data.positive('r0', 'x0') !== undefined;
  if (!hasZero && forM > 0) builder.warnings.add(`Line.${name}`, NO_ZERO_SEQUENCE, 'large');
  const [r0, x0] = hasZero
    ? [data.number('r0') ?? 0, data.number('x0') ?? 0]
    : [ZERO_PER_POSITIVE * r1, ZERO_PER_POSITIVE * x1];
  // OpenDSS exports a line code's sequence susceptances a billion times too small.
  const faradsPerSiemens = (b1 > 0 && b1 < LEAST_SIEMENS_PER_M * forM ? 1e9 : 1) / builder.omegaRadS;
  const [c1, b0] = [b1 * faradsPerSiemens, data.number('b0ch')];
  return sequenceConstants(phases.length, {
    r1,
    x1,
    r0,
    x0,
    c1,
    c0: b0 ? b0 * faradsPerSiemens : usualZeroFarads(c1, forM),
  });
}

function fromMatrix(
  impedance: CimObject,
  conductors: (Phase | 'neutral')[],
  phaseRows: number[],
  { builder }: CimContext,
): SeriesConstants {
  const size = impedance.requiredPositive('conductorCount');
  if (!Number.isInteger(size) || size > MODEL_LIMITS.conductors || size <= Math.max(...phaseRows))
    throw impedance.error(`a matrix of ${size} conductors does not fit a line of ${conductors.length}`);
  const [ohms, farads] = [squareMatrix(size, () => ZERO), squareMatrix(size, () => 0)];
  // Older files number the lower triangle column by column.
  const triangle = ohms.flatMap((_, column) => [...ohms.keys()].slice(column).map((row) => [row, column]));
  for (const cell of impedance.parts('PhaseImpedanceData')) {
    const stated = [cell.number('row'), cell.number('column')];
    const [i, j] =
      stated[0] && stated[1]
        ? [stated[0] - 1, stated[1] - 1]
        : (triangle[cell.requiredPositive('sequenceNumber') - 1] ?? []);
    if (!ohms[i]?.[j]) throw impedance.error(`it has a value outside its matrix of ${size} conductors`);
    ohms[i][j] = ohms[j][i] = complex(cell.number('r') ?? 0, cell.number('x') ?? 0);
    farads[i][j] = farads[j][i] = (cell.number('b') ?? 0) / builder.omegaRadS;
  }
  // A matrix with more conductors than the line has is cut down, since the others are not there to carry current.
  const present = Math.min(size, conductors.length);
  return reducedConstants(
    squareMatrix(present, (i, j) => ohms[i][j]),
    farads,
    phaseRows,
  );
}

function fromWires(
  segment: CimObject,
  spacing: CimObject,
  parts: CimObject[],
  phaseRows: number[],
  { builder }: CimContext,
): SeriesConstants {
  const positions = spacing.parts('WirePosition');
  const order = [...phaseRows, ...[...parts.keys()].filter((index) => !phaseRows.includes(index))];
  const conductors = order.map((index) => {
    const part: CimObject | undefined = parts[index];
    const wire = part?.link('WireInfo', 'AssetDatasheet') ?? segment.link('WireInfo');
    const position =
      positions.find((one) => one.text('phase') && one.text('phase') === part?.text('phase')) ?? positions[index];
    if (!wire || !position) throw segment.error(`it has no wire or position for conductor ${index + 1}`);
    const count = phaseRows.includes(index) ? (spacing.number('phaseWireCount') ?? 1) : 1;
    return {
      ...bundleOf(conductorOf(wire), count, spacing.number('phaseWireSpacing') ?? 0),
      xM: position.number('xCoord') ?? 0,
      heightM: position.number('yCoord') ?? 0,
    };
  });
  return builder.geometries.perMetre(conductors, phaseRows.length, segment);
}
