import type { Network, Shunt, ShuntLeg, Transformer, Winding } from '../network.js';

/** A value with one standard deviation. */
export interface Uncertain {
  value: number;
  sd: number;
}

/** What changes on a network in service. Plant is named as in the model, and what is left out stays as modelled. */
export interface OperatingState {
  loads?: LoadLevel;
  /** By transformer: the tap of its tap changer's winding, per unit. */
  taps?: ReadonlyMap<string, Uncertain>;
  /** By bank: how many of its steps are in. */
  bankSteps?: ReadonlyMap<string, number>;
  /** By generator: its active power at nominal voltage. */
  outputsW?: ReadonlyMap<string, Uncertain>;
  /** By transformer: the reactance of the arc-suppression coil at its star point. */
  coilsOhm?: ReadonlyMap<string, Uncertain>;
}

/** Indexed by `phaseOfLeg`. A load G + jB becomes scale (G + jB - j extraTanPhi G). */
export interface LoadLevel {
  scale: readonly number[];
  extraTanPhi: readonly number[];
}

/** A leg to ground counts under its phase, and AB, BC and CA under their first. */
export function phaseOfLeg({ from, to }: ShuntLeg): number {
  return to === 'ground' || (from + 1) % 3 === to ? from : to;
}

/** The network in that state, or the same object if the state names nothing. */
export function withOperatingState(network: Network, state: OperatingState): Network {
  const { loads, taps, bankSteps, outputsW, coilsOhm } = state;
  if (!loads && ![taps, bankSteps, outputsW, coilsOhm].some((plant) => plant?.size)) return network;
  const shunts = network.shunts.map((shunt): Shunt => {
    const steps = isBank(shunt) ? bankSteps?.get(shunt.name) : undefined;
    if (steps !== undefined) return bankAt(shunt, steps);
    const output = shunt.kind === 'generator' ? outputsW?.get(shunt.name) : undefined;
    if (output) return generatorAt(network, shunt, output.value);
    return shunt.kind === 'load' && loads ? loadAt(shunt, loads) : shunt;
  });
  const transformers = network.transformers.map((transformer): Transformer => {
    const [tap, coil] = [taps?.get(transformer.name), coilsOhm?.get(transformer.name)];
    if (!tap && !coil) return transformer;
    const windings = transformer.windings.map((winding, index) => ({
      ...winding,
      tap: tap && index === tappedWinding(transformer) ? tap.value : winding.tap,
      neutral: coil && winding === coilWinding(transformer) ? retuned(winding.neutral, coil.value) : winding.neutral,
    }));
    return { ...transformer, windings };
  });
  return { ...network, shunts, transformers };
}

/** A transformer that the model gives no tap changer is taken to have its taps on the second winding. */
export function tappedWinding({ tapChanger }: Transformer): number {
  return tapChanger?.winding ?? 1;
}

/** The winding whose star point is earthed through a reactance, if any. */
export function coilWinding({ windings }: Transformer): Winding | undefined {
  return windings.find(({ neutral }) => typeof neutral === 'object' && neutral.reactanceOhm > neutral.resistanceOhm);
}

/** A coil keeps its quality factor as its plunger moves. */
function retuned(neutral: Winding['neutral'], reactanceOhm: number): Winding['neutral'] {
  if (typeof neutral === 'string') return neutral;
  return { ...neutral, reactanceOhm, resistanceOhm: (neutral.resistanceOhm * reactanceOhm) / neutral.reactanceOhm };
}

export function isBank({ kind }: Shunt): boolean {
  return kind === 'capacitor' || kind === 'reactor';
}

/** A bank that the model does not switch has one step. */
export function bankAt(bank: Shunt, stepsIn: number): Shunt {
  const { switching } = bank;
  const fraction = stepsIn / (switching?.steps ?? 1);
  const legs = bank.legs.map((leg) => {
    const susceptanceS = fraction * (switching?.ratedSusceptanceS ?? leg.susceptanceS);
    const conductanceS = leg.susceptanceS === 0 ? 0 : (leg.conductanceS * susceptanceS) / leg.susceptanceS;
    return { ...leg, conductanceS, susceptanceS };
  });
  return { ...bank, legs };
}

/** The generator keeps the power factor that the model gives it. */
export function generatorAt(network: Network, generator: Shunt, outputW: number): Shunt {
  const legs = generator.legs.map((leg) => {
    const conductanceS = -outputW / generator.legs.length / legVolts(network, generator, leg) ** 2;
    const susceptanceS = leg.conductanceS === 0 ? 0 : (leg.susceptanceS * conductanceS) / leg.conductanceS;
    return { ...leg, conductanceS, susceptanceS };
  });
  return { ...generator, legs };
}

/** The active power that a shunt draws at nominal voltage. It is negative for a generator. */
export function nominalPowerW(network: Network, shunt: Shunt): number {
  return shunt.legs.reduce((total, leg) => total + leg.conductanceS * legVolts(network, shunt, leg) ** 2, 0);
}

const voltsByBus = new WeakMap<Network['buses'], Map<string, number>>();

export function nominalVoltsAt({ buses }: Network, bus: string): number {
  const volts = voltsByBus.get(buses) ?? new Map(buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  voltsByBus.set(buses, volts);
  return volts.get(bus) ?? NaN;
}

function legVolts(network: Network, { bus }: Shunt, { to }: ShuntLeg): number {
  return nominalVoltsAt(network, bus) * (to === 'ground' ? 1 : Math.sqrt(3));
}

function loadAt(load: Shunt, { scale, extraTanPhi }: LoadLevel): Shunt {
  const legs = load.legs.map((leg) => {
    const phase = phaseOfLeg(leg);
    const susceptanceS = scale[phase] * (leg.susceptanceS - extraTanPhi[phase] * leg.conductanceS);
    return { ...leg, conductanceS: scale[phase] * leg.conductanceS, susceptanceS };
  });
  return { ...load, legs };
}
