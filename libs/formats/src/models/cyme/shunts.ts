import { groupBy, type Phase } from '#domain';
import type { Generation } from '#network';
import { add, type Complex, complex, scale, sum } from '#numerics';
import type { NetworkBuilder } from '../builder/network-builder.js';
import { atPowerFactor, type Connection, generationOf, sharedAmong, USUAL_LOAD } from '../builder/shunts.js';
import type { CymeRow, CymeTables } from './tables.js';

/** Where a section's shunts may hang. */
export interface SectionEnds {
  from: string;
  to: string;
  phases: Phase[];
}

export const GENERATOR_TABLES: Record<string, Generation['machine']> = {
  'PHOTOVOLTAIC SETTINGS': 'inverter',
  'BESS SETTINGS': 'inverter',
  'WECS SETTINGS': 'inverter',
  'ELECTRONIC CONVERTER GENERATOR SETTING': 'inverter',
  'SYNCHRONOUS GENERATOR SETTING': 'synchronous',
  'INDUCTION GENERATOR SETTING': 'induction',
};

export function busOf(row: CymeRow | undefined, { from, to }: SectionEnds): string {
  return /^[S1]$/i.test(row?.text('Location') ?? '') ? from : to;
}

function connectionOf(row: CymeRow | undefined, phases: number): Connection {
  const text = row?.text('Connection', 'ConnectionConfiguration') ?? '0';
  // A star that is not earthed draws like a delta.
  return /^(?:[234]|D.*)$/i.test(text) || (phases === 3 && /^(?:1|YNG)$/i.test(text)) ? 'delta' : 'star';
}

export function addLoads(id: string, section: SectionEnds, tables: CymeTables, builder: NetworkBuilder): void {
  // An export may hold several load models, such as summer and winter. The first is taken.
  const model = tables.rows('CUSTOMER LOADS')[0]?.text('LoadModelID');
  const rows = tables
    .where('CUSTOMER LOADS', 'SectionID', id)
    .filter((row) => row.inService && row.text('LoadModelID') === model);
  for (const [name, own] of groupBy(rows, (row) => row.text('DeviceNumber') ?? id)) {
    const load = tables.where('LOADS', 'SectionID', id).find((row) => (row.text('DeviceNumber') ?? id) === name);
    const connection = connectionOf(load, section.phases.length);
    const drawn = own.flatMap((row) =>
      sharedAmong(row.phases('LoadPhase', 'Phase') ?? section.phases, demandOf(row, builder), connection),
    );
    const powers = [...groupBy(drawn, ([phase]) => phase)]
      .map(([phase, parts]): [Phase, Complex] => [phase, parts.map(([, va]) => va).reduce(add)])
      .filter(([phase, va]) => section.phases.includes(phase) && (va.re !== 0 || va.im !== 0));
    const customers = sum(own.map((row) => row.number('NumberOfCustomer') ?? 0));
    const isSpread = /^(?:D|1)/i.test(load?.text('LoadType') ?? own[0].text('LoadType') ?? '');
    const buses = isSpread ? [section.from, section.to] : [busOf(load, section)];
    buses.forEach((bus, index) =>
      builder.shunt({
        name,
        kind: 'load',
        bus,
        connection,
        powers: powers.map(([phase, va]) => [phase, scale(va, 1 / buses.length)]),
        ...(customers > 0 && index === buses.length - 1 && { customers }),
      }),
    );
  }
}

/** `ValueType` says what the two values are: 0 kW and kvar, 1 kVA and power factor, 2 kW and power factor, 3 amperes. */
function demandOf(row: CymeRow, builder: NetworkBuilder): Complex {
  const [first, second, type] = ['Value1', 'Value2', 'ValueType'].map((column) => row.number(column) ?? 0);
  const connectedKva = row.positive('ConnectedKVA');
  if ((first === 0 && connectedKva) || type === 3) {
    builder.warnings.add(
      `Load ${row.text('DeviceNumber')}`,
      `no power is given, so ${USUAL_LOAD.ofConnected * 100} % of its connected kVA is assumed`,
      'small',
    );
    return atPowerFactor((connectedKva ?? 0) * 1e3 * USUAL_LOAD.ofConnected, USUAL_LOAD.powerFactor);
  }
  if (type === 0) return complex(first * 1e3, second * 1e3);
  const powerFactor = Math.abs(second) > 1 ? second / 100 : second || 1;
  return atPowerFactor(first * 1e3 * (type === 1 ? Math.abs(powerFactor) : 1), powerFactor);
}

/** A bank's kvar is for each phase, and its kV from phase to neutral. */
export function addBank(
  kind: 'capacitor' | 'reactor',
  row: CymeRow,
  section: SectionEnds,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const [type] = tables.where(`SHUNT ${kind}`, 'ID', row.text('ShuntCapacitorID', 'ShuntReactorID', 'EqID'));
  const name = row.text('DeviceNumber', 'SectionID') ?? kind;
  const phases = row.phases('Phase') ?? section.phases;
  const connection = connectionOf(row, phases.length);
  const kv = row.positive('KV') ?? type?.positive('KV');
  const part = (
    kvarOf: (phase: Phase) => number | undefined,
    isSwitched: boolean,
    isIn: boolean,
    suffix = '',
  ): void => {
    const powers = phases.flatMap((phase): [Phase, Complex][] => {
      const kvar = kvarOf(phase);
      return kvar ? [[phase, complex(0, kvar * (kind === 'capacitor' ? -1e3 : 1e3))]] : [];
    });
    const steps = isSwitched || !isIn ? { count: 1, inService: Number(isIn) } : undefined;
    const legVolts = kv && kv * 1e3 * (connection === 'delta' ? Math.sqrt(3) : 1);
    builder.shunt({ name: name + suffix, kind, bus: busOf(row, section), connection, powers, legVolts, steps });
  };
  const isByPhase = row.text('FixedKVARA', 'FixedKVARB', 'FixedKVARC', 'SwitchedKVARA') !== undefined;
  if (!isByPhase) {
    const kvar = (row.positive('KVAR') ?? 0) + (row.positive('ThreePhaseKVAR') ?? 0) / 3 || type?.positive('KVAR');
    return part(() => kvar, row.positive('Control') !== undefined, row.inService);
  }
  // A bank's state goes by its name, so the fixed part of a switched bank needs a name of its own.
  const hasSwitched = phases.some((phase) => row.positive(`SwitchedKVAR${'ABC'[phase]}`));
  part((phase) => row.positive(`FixedKVAR${'ABC'[phase]}`), false, row.inService, hasSwitched ? ' fixed' : '');
  const isClosed = row.phases('CurrentClosedPhase', 'InitiallyClosedPhase')?.length !== 0;
  part((phase) => row.positive(`SwitchedKVAR${'ABC'[phase]}`), true, row.inService && isClosed);
}

export function addGenerator(
  table: string,
  row: CymeRow,
  section: SectionEnds,
  tables: CymeTables,
  builder: NetworkBuilder,
): void {
  const name = row.text('DeviceNumber', 'SectionID') ?? table;
  const [type] = tables.where(table.replace(/ SETTINGS?$/, ''), 'ID', row.text('EqID', 'EquipmentID'));
  const [[output = row], [converter]] = ['DGGENERATIONMODEL', 'CONVERTER'].map((other) =>
    tables.where(other, 'DeviceNumber', name),
  );
  const kw = output.number('ActiveGeneration') ?? type?.number('ActiveGeneration') ?? 0;
  const count = row.positive('NumberOfGenerators') ?? 1;
  const kva =
    converter?.positive('ConverterRating') ?? type?.positive('KVA', 'GeneratorRatedCapacity_KVA') ?? Math.abs(kw);
  if (kva === 0) return builder.warnings.add(`Generator ${name}`, 'left out, as it has no rating');
  const ratedW = (converter?.positive('ActivePowerRating') ?? kva) * count * 1e3;
  // ImpedanceUnit is 1 for per unit, and 0 for ohms.
  const reactance = type?.positive('SubtransientReactance');
  const subtransientPu =
    reactance &&
    (type.flag('ImpedanceUnit') ? reactance : (reactance * kva) / 1e3 / type.requiredPositive('KVLL') ** 2);
  const phases = row.phases('Phase') ?? section.phases;
  const va = atPowerFactor(-kw * count * 1e3, (output.number('PowerFactor', 'PF') ?? 100) / 100);
  const generation = generationOf(GENERATOR_TABLES[table], kva * count * 1e3, ratedW, subtransientPu);
  builder.shunt({
    name,
    kind: 'generator',
    bus: busOf(row, section),
    connection: 'balanced',
    powers: sharedAmong(phases, va),
    generation,
  });
}
