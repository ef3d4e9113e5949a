import { faultedPhases, InputError, involvesGround, PHASE_LETTERS } from '#domain';
import { arg, type Random } from '#numerics';
import { type Contact, contactAmps, type Controller, GROUND, type Tone } from '../circuit/circuit.js';
import type { Plant } from '../plant/plant.js';
import type { Fault } from '../scenario.js';
import { ArcColumn, laggingArc, squareWaveArc } from './arcs.js';
import { closedFor, type Command, commandAt, Poles } from './poles.js';

const LEAST_FAULT_OHM = 1e-4;

/** The fault's paths, still open. */
export function addFaultContacts(plant: Plant, fault: Pick<Fault, 'site' | 'type' | 'resistanceOhm'>): Contact[] {
  const { site, type, resistanceOhm } = fault;
  const present = plant.nodesAt(site);
  const nodes = faultedPhases(type).map((phase) => {
    const node = present.get(phase);
    if (node !== undefined) return node;
    const name = 'bus' in site ? site.bus : site.line;
    throw new InputError(`a fault of type ${type} needs phase ${PHASE_LETTERS[phase]}, which is not there`, name);
  });
  const path = (from: number, to: number): Contact =>
    plant.circuit.addContact(from, to, Math.max(resistanceOhm, LEAST_FAULT_OHM), false);
  if (!involvesGround(type) && nodes.length === 2) return [path(nodes[0], nodes[1])];
  const star = involvesGround(type) ? GROUND : plant.circuit.node();
  return nodes.map((node) => path(node, star));
}

/** The first instant from `atS` at which the voltage across an open contact is at this angle of a sine. */
export function pointOnWaveS({ from, to }: Contact, fundamental: Tone, atS: number, onWaveDeg?: number): number {
  if (onWaveDeg === undefined) return atS;
  const nowRad = fundamental.omegaRadS * atS + arg(fundamental.across(from, to)) + Math.PI / 2;
  const turns = onWaveDeg / 360 - nowRad / (2 * Math.PI);
  return atS + ((turns - Math.floor(turns)) * 2 * Math.PI) / fundamental.omegaRadS;
}

/** Once every path has gone out, strikes again when the voltage across the first rises through `volts`. */
function restriker(
  { volts: restrikeVolts, burnS }: NonNullable<Fault['restrike']>,
  untilS: number,
  contacts: readonly Contact[],
  commands: Command[],
): Controller {
  const [{ from, to }] = contacts;
  let recovering = false;
  return {
    follow(timeS, volts) {
      if (commandAt(commands, timeS)?.close !== false || contacts.some(({ closed }) => closed)) return;
      const holds = Math.abs(volts[from] - volts[to]) < restrikeVolts;
      if (recovering && !holds && timeS < untilS) commands.splice(0, 2, ...closedFor(timeS, burnS));
      recovering = holds;
    },
  };
}

export function faultControllers(fault: Fault, contacts: Contact[], frequencyHz: number, random: Random): Controller[] {
  const { atS, durationS = Infinity, restrike, arcVolts, arcTimeConstantS } = fault;
  const commands = closedFor(atS, restrike?.burnS ?? durationS);
  const restriking = restrike ? [restriker(restrike, atS + durationS, contacts, commands)] : [];
  if (!arcVolts) return [new Poles(contacts, commands), ...restriking];
  const arcs = contacts.map((contact) => {
    const column = new ArcColumn(fault, 0.5 / frequencyHz, random);
    return arcTimeConstantS ? laggingArc(contact, column, arcTimeConstantS) : squareWaveArc(contact, column, commands);
  });
  return [...arcs, ...(arcTimeConstantS ? [new Poles(contacts, commands)] : []), ...restriking];
}

/** Measures what a fault really does. */
export class FaultMeter implements Controller {
  firstS?: number;
  lastS?: number;
  peakCurrentA = 0;
  energyJ = 0;

  constructor(private readonly contacts: readonly Contact[]) {}

  follow(timeS: number, volts: Float64Array, spanS: number): void {
    for (const contact of this.contacts) {
      if (!contact.closed) continue;
      const amps = contactAmps(contact, volts);
      this.firstS ??= timeS - spanS;
      this.lastS = timeS;
      this.peakCurrentA = Math.max(this.peakCurrentA, Math.abs(amps));
      this.energyJ += amps * (volts[contact.from] - volts[contact.to]) * spanS;
    }
  }
}
