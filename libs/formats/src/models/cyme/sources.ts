import { type Complex, complex } from '#numerics';
import type { NetworkBuilder } from '../builder/network-builder.js';
import type { CymeRow, CymeTables } from './tables.js';

const SEQUENCE_WORDS = ['Zero', 'Positive', 'Negative'];

/** A source is a substation of the equipment file, or else an equivalent that the network file gives. */
export function sourcesOf(tables: CymeTables): { node: string; row: CymeRow; data: CymeRow }[] {
  const named = tables.rows('SOURCE').flatMap((row) => {
    const node = row.requiredText('NodeID');
    const [data] = [
      ...tables.where('SUBSTATION', 'ID', row.text('SourceID')),
      ...tables.where('SOURCE EQUIVALENT', 'NodeID', node),
    ];
    return { node, row, data: data ?? row };
  });
  const nodes = new Set(named.map(({ node }) => node.toLowerCase()));
  const equivalents = tables.rows('SOURCE EQUIVALENT').flatMap((row) => {
    const node = row.requiredText('NodeID');
    return nodes.size < nodes.add(node.toLowerCase()).size ? { node, row, data: row } : [];
  });
  return [...named, ...equivalents];
}

/** Between phases. */
export function nominalKvOf({ row, data }: { row: CymeRow; data: CymeRow }): number {
  return (
    data.positive('KVLL', 'Voltage', 'DesiredVoltage') ??
    Math.sqrt(3) * row.requiredPositive('OperatingVoltageA', 'OperatingVoltage1')
  );
}

export function addSource(source: { row: CymeRow; data: CymeRow }, bus: string, builder: NetworkBuilder): void {
  const { row, data } = source;
  const kv = nominalKvOf(source);
  const phaseKv = row.positive('OperatingVoltageA', 'OperatingVoltage1');
  const operatingKv = phaseKv
    ? phaseKv * Math.sqrt(3)
    : (row.positive('DesiredVoltage') ?? data.positive('KVLLdesired') ?? kv);
  // ImpedanceUnit is 1 for per unit, and 0 for ohms.
  const unitOhm = data.flag('ImpedanceUnit') ? kv ** 2 / (data.positive('BaseMVA') ?? 100) : 1;
  const ohm = (sequence: number): Complex | undefined => {
    const [re, im] = [
      ['R', 'Resistance'],
      ['X', 'Reactance'],
    ].map(([letter, word]) =>
      data.number(
        `${letter}${sequence}`,
        `FirstLevel${letter}${sequence}`,
        `${SEQUENCE_WORDS[sequence]}Sequence${word}`,
      ),
    );
    return im === undefined ? undefined : complex((re ?? 0) * unitOhm, im * unitOhm);
  };
  builder.source({
    name: row.text('DeviceNumber', 'SourceID') ?? bus,
    bus,
    nominalVolts: (kv * 1e3) / Math.sqrt(3),
    perUnit: operatingKv / kv,
    angleRad: ((data.number('PhaseAngle', 'OperatingAngle1') ?? 0) * Math.PI) / 180,
    positiveOhm: ohm(1),
    zeroOhm: ohm(0),
    isolated: /^(?:[12]|D|YNG)$/i.test(data.text('Conn', 'Connection', 'Configuration') ?? ''),
  });
}
