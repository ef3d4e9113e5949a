import type { Phase } from '#domain';
import type { Generation } from '#network';
import { type Complex, complex } from '#numerics';
import type { NetworkBuilder } from '../builder/network-builder.js';
import {
  atPowerFactor,
  type Connection,
  generationOf,
  sharedAmong,
  type ShuntRating,
  USUAL_LOAD,
} from '../builder/shunts.js';
import type { Cell, Cells } from './cell.js';

/** A bus, and how the table connects what hangs on it. */
export interface ShuntSite {
  name: string;
  bus: string;
  phases: Phase[];
  connection: Connection;
}

/** The load, the capacitor and the generation of a row, shared equally among the phases of its bus. */
export function addShunts(cells: Cells, { phases, ...site }: ShuntSite, builder: NetworkBuilder): void {
  const connection = phases.length === 1 ? 'star' : site.connection;
  const add = (kind: ShuntRating['kind'], va: Complex, more: Partial<ShuntRating> = {}): void => {
    if (va.re !== 0 || va.im !== 0 || more.customers)
      builder.shunt({ ...site, kind, connection, powers: sharedAmong(phases, va, connection), ...more });
  };
  for (const cell of [cells.load, cells.reactive, cells.capacitor])
    if (cell && !cell.heading.unit)
      builder.warnings.add(`Column "${cell.heading.text}"`, 'has no unit, so kW or kvar is assumed', 'small');
  const customers = /^\d/.test(cells.customers?.text ?? '') ? cells.customers?.number() : undefined;
  const demand = demandOf(cells, customers, site.name, builder);
  add(demand.re < 0 ? 'generator' : 'load', demand, customers ? { customers } : {});
  if (cells.capacitor) add('capacitor', complex(0, -varsOf(cells.capacitor)));
  const ratedW = cells.generation ? sizeOf(cells.generation, 1) : 0;
  if (ratedW > 0) add('generator', complex(-ratedW), { generation: generationOf(machineOf(cells.generator), ratedW) });
}

function varsOf(cell: Cell): number {
  return cell.signed() * cell.unitSize({ '': 1e3, kvar: 1e3, mvar: 1e6 }, 'with (kvar)');
}

/** In watts. */
export function sizeOf(cell: Cell, powerFactor: number): number {
  return (
    cell.signed() *
    cell.unitSize({ '': 1e3, kw: 1e3, mw: 1e6, kva: 1e3 * powerFactor, mva: 1e6 * powerFactor }, 'with (kW) or (kVA)')
  );
}

function demandOf(cells: Cells, customers: number | undefined, name: string, { warnings }: NetworkBuilder): Complex {
  const powerFactor = cells.powerFactor?.positive() ?? USUAL_LOAD.powerFactor;
  if (cells.powerFactor && powerFactor > 1) throw cells.powerFactor.error('but cannot be over 1');
  let watts = cells.load ? sizeOf(cells.load, powerFactor) : 0;
  if (!cells.load && cells.transformer && !cells.secondary) {
    watts = USUAL_LOAD.ofConnected * sizeOf(cells.transformer, powerFactor);
    warnings.add(
      `Section ${name}`,
      `no load is given, so ${USUAL_LOAD.ofConnected * 100} % of its transformers' rating is assumed`,
      'small',
    );
  } else if (!cells.load && customers) {
    watts = USUAL_LOAD.wattsPerCustomer * customers;
    warnings.add(
      `Section ${name}`,
      `no load is given, so ${USUAL_LOAD.wattsPerCustomer / 1e3} kW for each customer is assumed`,
      'small',
    );
  }
  return cells.reactive ? complex(watts, varsOf(cells.reactive)) : atPowerFactor(watts, powerFactor);
}

function machineOf(cell: Cell | undefined): Generation['machine'] {
  if (/induction|async/i.test(cell?.text ?? '')) return 'induction';
  return /sync|diesel|hydro|chp|gas|steam/i.test(cell?.text ?? '') ? 'synchronous' : 'inverter';
}
