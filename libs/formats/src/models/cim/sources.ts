import { abs, type Complex, complex, leastBy, polar } from '#numerics';
import { IEC_VOLTAGE_FACTOR } from '../builder/supply.js';
import { baseVoltsOf, busOf, type CimContext, isConnected, nodeOf, terminalsOf } from './context.js';
import type { CimObject } from './graph.js';
import { addLoad } from './shunts.js';

/** Adds the grid infeeds, and returns the machine that stands for one in a model that has none. */
export function addSources(context: CimContext): CimObject | undefined {
  const { graph, builder } = context;
  const isLive = (one: CimObject): boolean => isConnected(one) && nodeOf(terminalsOf(one)[0]) !== undefined;
  const injections = graph.all('ExternalNetworkInjection', 'EnergySource', 'EquivalentInjection').filter(isLive);
  // The last two classes also serve for a plain flow of power, with nothing behind it.
  const stiff = injections.filter(
    (one) => one.type === 'ExternalNetworkInjection' || one.positive('x', 'voltageMagnitude'),
  );
  for (const injection of injections) {
    if (stiff.length === 0 || stiff.includes(injection)) addSource(injection, context);
    else addLoad(injection, context);
  }
  if (builder.hasSource) return undefined;
  const machine = leastBy(graph.all('SynchronousMachine').filter(isLive), (one) => -(one.number('ratedS') ?? 0));
  const busbar = leastBy(
    graph.all('BusbarSection', 'ACLineSegment').filter(isLive),
    (one) => -(voltsAt(one, context) ?? 0),
  );
  const chosen = machine ?? busbar;
  if (!chosen) return undefined;
  builder.warnings.add(
    `${chosen.type} ${chosen.name}`,
    'the model has no source, so one is assumed here; distances run from it',
    'large',
  );
  addSource(chosen, context);
  return machine;
}

function voltsAt(equipment: CimObject, context: CimContext): number | undefined {
  const own = equipment.positive('nominalVoltage');
  return own
    ? own * context.unit.volts
    : (baseVoltsOf(equipment, context) ?? baseVoltsOf(nodeOf(terminalsOf(equipment)[0]), context));
}

function addSource(source: CimObject, context: CimContext): void {
  const volts = voltsAt(source, context);
  const bus = busOf(terminalsOf(source)[0], context);
  if (!volts || !bus) throw source.error('it has no nominal voltage');
  const nominalVolts = volts / Math.sqrt(3);
  const operating =
    source.positive('voltageMagnitude', 'regulationTarget') ??
    source.link('RegulatingControl')?.positive('targetValue');
  const perUnit = operating && (operating * context.unit.volts) / volts;
  context.builder.source({
    name: source.name,
    bus,
    nominalVolts,
    perUnit: perUnit && Math.abs(perUnit - 1) < 0.2 ? perUnit : 1,
    angleRad: source.number('voltageAngle'),
    ...impedancesOf(source, nominalVolts),
  });
}

function impedancesOf(source: CimObject, nominalVolts: number): { positiveOhm?: Complex; zeroOhm?: Complex } {
  if (/^(?:EnergySource|EquivalentInjection)$/.test(source.type)) {
    const [positiveOhm, zeroOhm] = ['', '0'].map((sequence) =>
      source.positive(`x${sequence}`, `r${sequence}`)
        ? complex(source.number(`r${sequence}`) ?? 0, source.number(`x${sequence}`) ?? 0)
        : undefined,
    );
    return { positiveOhm, zeroOhm };
  }
  const amps = source.positive('maxInitialSymShCCurrent');
  if (!amps) return {};
  const angleRad = (ratio: string): number => Math.atan2(1, source.number(ratio) ?? 0.1);
  const positiveOhm = polar(
    ((source.positive('voltageFactor') ?? IEC_VOLTAGE_FACTOR) * nominalVolts) / amps,
    angleRad('maxR1ToX1Ratio'),
  );
  const zeroRatio = source.positive('maxZ0ToZ1Ratio');
  return {
    positiveOhm,
    zeroOhm: zeroRatio ? polar(zeroRatio * abs(positiveOhm), angleRad('maxR0ToX0Ratio')) : undefined,
  };
}
