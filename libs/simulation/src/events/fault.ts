import { faultedPhases, InputError, involvesGround, PHASE_LETTERS } from '#domain';
import { arg, type Random } from '#numerics';
import { type Contact, contactAmps, GROUND } from '../circuit/circuit.js';
import type { Actor } from '../circuit/stepper.js';
import type { Tone } from '../circuit/tones.js';
import type { Plant } from '../plant/plant.js';
import type { Fault } from '../scenario.js';
import { closedFor, Poles } from './poles.js';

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

/** An arc strikes when the voltage across it exceeds its own, and goes out when its current would reverse. */
class Arc implements Actor {
  private arcVolts: number;
  private drawnAtS = -Infinity;

  constructor(
    private readonly contact: Contact,
    private readonly fault: Fault,
    private readonly halfCycleS: number,
    private readonly random: Random,
  ) {
    this.arcVolts = fault.arcVolts ?? 0;
  }

  react(timeS: number, volts: Float64Array): boolean {
    const { contact, fault } = this;
    if (contact.closed) {
      if (contactAmps(contact, volts) * contact.dropVolts > 0) return false;
      contact.closed = false;
      this.vary(timeS);
      return true;
    }
    const gapVolts = volts[contact.from] - volts[contact.to];
    const due = timeS >= fault.atS && timeS < fault.atS + (fault.durationS ?? Infinity);
    if (!due || Math.abs(gapVolts) <= this.arcVolts) return false;
    contact.closed = true;
    contact.dropVolts = Math.sign(gapVolts) * this.arcVolts;
    return true;
  }

  private vary(timeS: number): void {
    const { arcVolts = 0, arcScatter = 0 } = this.fault;
    if (timeS - this.drawnAtS < this.halfCycleS / 2) return;
    this.drawnAtS = timeS;
    this.arcVolts = arcVolts * Math.exp(arcScatter * this.random.normal());
  }
}

export function faultActors(fault: Fault, contacts: Contact[], frequencyHz: number, random: Random): Actor[] {
  if (!fault.arcVolts) return [new Poles(contacts, closedFor(fault.atS, fault.durationS))];
  return contacts.map((contact) => new Arc(contact, fault, 0.5 / frequencyHz, random));
}

/** Watches what a fault really does. */
export class FaultWitness implements Actor {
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
