import { PHASE_LETTERS, PHASES } from '#domain';
import { type Line, type Network, Topology, type Winding } from '#network';
import type { ModelWarnings } from './warnings.js';

/** No single section is longer than this for each volt to earth: 64 km at 11 kV. */
const LONGEST_M_PER_VOLT = 10;
/** A conductor's own reactance runs from about 0.07 ohm/km in a cable to 1.5 ohm/km in a steel wire with earth return. */
const REACTANCE_OHM_PER_M = { least: 0.02e-3, most: 5e-3 };
/** Jumpers are often given token values, so a line is judged only beyond this length or reactance. */
const JUMPER = { lengthM: 5, ohm: 0.01 };

/** Warns of slips of unit, phase and connection, whatever format the network came from. */
export function checkPlausibility(network: Network, warnings: ModelWarnings): void {
  const volts = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  for (const line of network.lines) {
    const slip = line.kind === 'line' ? slipOfUnit(line, volts.get(line.bus1) ?? 0, network.frequencyHz) : undefined;
    if (slip) warnings.add(`Line.${line.name}`, slip, 'large');
  }
  const topology = new Topology({ ...network, lines: network.lines.map((line) => ({ ...line, closed: true })) });
  const sources = network.sources.map(({ bus }): [string, number] => [bus, 0]);
  const connected = topology.reach(sources, () => 1).distanceM;
  for (const { name } of network.buses)
    if (!connected.has(name)) warnings.add(`Bus ${name}`, 'not connected to any source', 'large');
  for (const phase of PHASES.filter((one) => network.lines.some(({ phases }) => !phases.includes(one)))) {
    // A transformer may give its secondary a phase that its primary lacks, as a service transformer does.
    const has = ({ coils }: Winding): boolean => coils.some(({ from, to }) => from === phase || to === phase);
    const secondaries = network.transformers.flatMap(({ windings }) => (has(windings[0]) ? [] : windings.filter(has)));
    const starts = [...sources, ...secondaries.map(({ bus }): [string, number] => [bus, 0])];
    const fed = topology.reach(starts, ({ line }) => (!line || line.phases.includes(phase) ? 1 : Infinity)).distanceM;
    for (const { name, kind, closed, phases, bus1 } of network.lines) {
      if (kind === 'line' && closed && phases.includes(phase) && connected.has(bus1) && !fed.has(bus1))
        warnings.add(`Line.${name}`, `no line brings it phase ${PHASE_LETTERS[phase]}`, 'large');
    }
  }
}

function slipOfUnit({ lengthM, inductanceH, resistanceOhm }: Line, volts: number, hertz: number): string | undefined {
  const ohm = 2 * Math.PI * hertz * inductanceH[0][0];
  const { least, most } = REACTANCE_OHM_PER_M;
  if (lengthM <= JUMPER.lengthM && ohm <= JUMPER.ohm) return undefined;
  if (resistanceOhm[0][0] < 0 || ohm < 0) return 'its resistance or reactance is negative';
  if (ohm > most * lengthM)
    return `its reactance is over ${most * 1e3} ohm/km; check the units of its length and impedance`;
  if (ohm < least * lengthM)
    return `its reactance is under ${least * 1e3} ohm/km; check the units of its length and impedance`;
  if (lengthM > LONGEST_M_PER_VOLT * volts) return 'very long for its voltage; check the units of length and voltage';
  return undefined;
}
