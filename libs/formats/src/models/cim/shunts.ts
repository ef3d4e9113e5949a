import type { Phase } from '#domain';
import { type Complex, complex, scale, sum } from '#numerics';
import { type Connection, generationOf, sharedAmong } from '../builder/shunts.js';
import { baseVoltsOf, busOf, type CimContext, isConnected, phasesOf, terminalPhases, terminalsOf } from './context.js';
import type { CimObject } from './graph.js';

export const LOAD_CLASSES = ['EnergyConsumer', 'ConformLoad', 'NonConformLoad', 'StationSupply'];
export const GENERATOR_CLASSES = ['PowerElectronicsConnection', 'SynchronousMachine', 'AsynchronousMachine'];

function connectionOf(equipment: CimObject, phases: number): Connection {
  const kind = equipment.text('phaseConnection');
  if (kind === undefined) return equipment.flag('grounded') ? 'star' : 'balanced';
  // A star that is not earthed draws like a delta.
  return kind === 'D' || (phases === 3 && kind === 'Y' && equipment.flag('grounded') === false) ? 'delta' : 'star';
}

function powerOf(data: CimObject, { unit }: CimContext): Complex {
  const flow: CimObject | undefined = terminalsOf(data)[0]?.parts('SvPowerFlow')[0];
  const [p, q] = ['p', 'q'].map(
    (part) =>
      data.number(part, `${part}fixed`, part === 'p' ? 'activePower' : 'reactivePower') ?? flow?.number(part) ?? 0,
  );
  return complex(p * unit.watts, q * unit.watts);
}

/** By phase where the equipment has an object for each, and otherwise shared equally. */
function drawnBy(
  equipment: CimObject,
  partClass: string,
  context: CimContext,
): { connection: Connection; powers: [Phase, Complex][] } {
  const parts = equipment
    .parts(partClass)
    .flatMap((part) => phasesOf(part.text('phase')).map((phase): [Phase, Complex] => [phase, powerOf(part, context)]));
  const phases = parts.length > 0 ? parts.map(([phase]) => phase) : terminalPhases(equipment);
  const connection = connectionOf(equipment, phases.length);
  const isByPhase = parts.some(([, { re, im }]) => re !== 0 || im !== 0);
  return {
    connection,
    powers: isByPhase
      ? parts
      : sharedAmong(phases, powerOf(equipment, context), parts.length > 0 ? 'star' : connection),
  };
}

export function addLoad(load: CimObject, context: CimContext): void {
  const bus = busOf(terminalsOf(load)[0], context);
  if (!bus || !isConnected(load)) return;
  const customers = load.positive('customerCount');
  const drawn = drawnBy(load, 'EnergyConsumerPhase', context);
  const kind = sum(drawn.powers.map(([, { re }]) => re)) < 0 ? 'generator' : 'load';
  context.builder.shunt({ name: load.name, kind, bus, ...drawn, ...(customers && { customers }) });
}

export function addGenerator(generator: CimObject, context: CimContext): void {
  const { builder, unit, isCgmes } = context;
  const bus = busOf(terminalsOf(generator)[0], context);
  if (!bus || !isConnected(generator)) return;
  if (generator.text('asynchronousMachineType') === 'motor') return addLoad(generator, context);
  const { connection, powers } = drawnBy(generator, 'PowerElectronicsConnectionPhase', context);
  const plant = generator.link('PowerElectronicsUnit', 'GeneratingUnit') ?? generator.parts('PhotovoltaicUnit')[0];
  const ratedW = plant?.positive('maxP', 'maxOperatingP');
  const ratedVa = (generator.positive('ratedS') ?? ratedW ?? Math.abs(generator.number('p') ?? 0)) * unit.watts;
  // Before it had a class for inverters, CGMES told them by their generating unit.
  const isInverter = generator.type === 'PowerElectronicsConnection' || plant?.type === 'SolarGeneratingUnit';
  const machine = isInverter ? 'inverter' : generator.type === 'SynchronousMachine' ? 'synchronous' : 'induction';
  const currentLimitPu = generator.positive('maxIFault');
  builder.shunt({
    name: generator.name,
    kind: 'generator',
    bus,
    connection,
    powers: powers.map(([phase, va]) => [phase, scale(va, isCgmes ? 1 : -1)]),
    ...(ratedVa > 0 && {
      generation: {
        ...generationOf(machine, ratedVa, ratedW && ratedW * unit.watts, generator.positive('satDirectSubtransX')),
        ...(currentLimitPu && { currentLimitPu }),
      },
    }),
  });
}

/** A section's susceptance is that of one phase of the equal star. */
export function addBank(bank: CimObject, context: CimContext): void {
  const bus = busOf(terminalsOf(bank)[0], context);
  if (!bus) return;
  const points = bank.parts('NonlinearShuntCompensatorPoint');
  const count = bank.positive('maximumSections') ?? 1;
  const siemens = bank.number('bPerSection') ?? sum(points.map((point) => point.number('b') ?? 0)) / count;
  const parts = bank.parts('LinearShuntCompensatorPhase');
  const byPhase =
    parts.length > 0
      ? parts.flatMap((part) =>
          phasesOf(part.text('phase')).map((phase) => ({ phase, siemens: part.number('bPerSection') ?? siemens })),
        )
      : terminalPhases(bank).map((phase) => ({ phase, siemens }));
  const connection =
    connectionOf(bank, byPhase.length) === 'delta' || (!bank.flag('grounded') && context.isCgmes) ? 'delta' : 'star';
  const share = connection === 'delta' && parts.length === 0 ? 1 / 3 : 1;
  const inService = isConnected(bank) ? Math.min(count, bank.number('sections', 'normalSections') ?? count) : 0;
  const isSwitched = inService < count || Boolean(bank.link('RegulatingControl') ?? bank.parts('RegulatingControl')[0]);
  context.builder.shunt({
    name: bank.name,
    kind: siemens < 0 ? 'reactor' : 'capacitor',
    bus,
    connection,
    // At one volt, a power is an admittance.
    legVolts: 1,
    powers: byPhase.map((one) => [one.phase, complex(0, -one.siemens * count * share)]),
    steps: isSwitched ? { count, inService } : undefined,
  });
}

/** OpenDSS exports a shunt reactor as a SeriesCompensator with both ends on one node. */
export function addShuntReactor(reactor: CimObject, context: CimContext): void {
  const bus = busOf(terminalsOf(reactor)[0], context);
  const volts = baseVoltsOf(reactor, context);
  if (!bus || !volts || !isConnected(reactor)) return;
  const powers = sharedAmong(terminalPhases(reactor), complex(0, volts ** 2 / reactor.requiredPositive('x')));
  context.builder.shunt({ name: reactor.name, kind: 'reactor', bus, connection: 'star', powers });
}
