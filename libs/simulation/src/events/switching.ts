import type { Network } from '#network';
import { type Contact, contactAmps, type Controller, GROUND } from '../circuit/circuit.js';
import type { Plant } from '../plant/plant.js';
import type { Switching } from '../scenario.js';
import { closedFor, Poles } from './poles.js';

// Impedances are per unit of the device's own rating.
const CAPACITOR = { resistance: 0.003, reactance: 0.001 };
const LOAD = { resistance: 0.9, reactance: 0.436 };
/** Draws six times its rated current at a power factor of 0.24 until it nears full speed. */
const MOTOR = { stator: 0.02, rotor: 0.02, reactance: 0.16, ratedSlip: 0.021, runUpS: 0.6, updateS: 0.004 };
const CORE = { resistance: 0.012, saturatedReactance: 0.2, kneeFlux: 1.15, residualFlux: [0.6, -0.3, -0.3] };

/** The rotor's resistance appears divided by the slip, which falls as the motor runs up. */
function motorRunUp(contacts: readonly Contact[], atS: number, baseOhm: number): Controller {
  let nextS = atS + MOTOR.updateS;
  return {
    react(timeS) {
      if (timeS < nextS) return false;
      const slip = Math.max(MOTOR.ratedSlip, 1 - (timeS - atS) / MOTOR.runUpS);
      nextS = slip > MOTOR.ratedSlip ? timeS + MOTOR.updateS : Infinity;
      for (const contact of contacts) contact.ohm = (baseOhm * MOTOR.rotor) / slip;
      return true;
    },
  };
}

/** A core draws nothing until its flux passes the knee, and is an air-cored coil until that current has died away. */
function saturableCore(
  contact: Contact,
  event: Switching,
  residualFlux: number,
  fluxRate: (volts: Float64Array) => number,
): Controller {
  let flux = residualFlux;
  const energised = (timeS: number): boolean => timeS >= event.atS && timeS < event.atS + (event.durationS ?? Infinity);
  return {
    react(timeS, volts) {
      const rising = flux * fluxRate(volts) > 0;
      const saturated = contact.closed
        ? contactAmps(contact, volts) * flux > 0
        : energised(timeS) && rising && Math.abs(flux) >= CORE.kneeFlux;
      if (saturated === contact.closed) return false;
      contact.closed = saturated;
      return true;
    },
    follow(timeS, volts, spanS) {
      if (energised(timeS) && !contact.closed) flux += fluxRate(volts) * spanS;
    },
  };
}

/** A device follows the loads of its voltage: where none has a path to ground, as on a three-wire network, nor has it. */
function isThreeWire({ buses, shunts }: Network, nominalVolts: number): boolean {
  const level = new Set(
    buses.filter((bus) => Math.abs(bus.nominalVolts / nominalVolts - 1) < 0.2).map(({ name }) => name),
  );
  const legs = shunts.filter(({ kind, bus }) => kind === 'load' && level.has(bus)).flatMap((shunt) => shunt.legs);
  return legs.length > 0 && !legs.some(({ to }) => to === 'ground');
}

/** Wires in the device, behind open contacts, and returns what works them. */
export function switchingControllers(plant: Plant, event: Switching): Controller[] {
  const { circuit, omegaRadS } = plant;
  const { nominalVolts } = plant.bus(event.bus);
  const nodes = [...plant.nodesAt({ bus: event.bus }).values()];
  const delta = nodes.length === 3 && (event.kind === 'motor' || isThreeWire(plant.network, nominalVolts));
  const legVolts = delta ? Math.sqrt(3) * nominalVolts : nominalVolts;
  const baseOhm = (nodes.length * legVolts ** 2) / event.ratingVa;
  const returnOf = (leg: number): number => (delta ? nodes[(leg + 1) % 3] : GROUND);
  const connect = (contactPu: number, resistancePu: number, reactancePu: number, far = returnOf): Contact[] =>
    nodes.map((node, leg) => {
      const inner = circuit.node();
      circuit.addBranch(inner, far(leg), resistancePu * baseOhm, (reactancePu * baseOhm) / omegaRadS);
      return circuit.addContact(node, inner, contactPu * baseOhm, false);
    });
  const poles = (contacts: Contact[]): Controller => new Poles(contacts, closedFor(event.atS, event.durationS));

  switch (event.kind) {
    case 'capacitor': {
      const plate = (leg: number): number => {
        const node = circuit.node();
        circuit.addCapacitor(node, returnOf(leg), 1 / (omegaRadS * baseOhm));
        return node;
      };
      return [poles(connect(CAPACITOR.resistance, 0, CAPACITOR.reactance, plate))];
    }
    case 'load':
      return [poles(connect(LOAD.resistance, 0, LOAD.reactance))];
    case 'motor': {
      const contacts = connect(MOTOR.rotor, MOTOR.stator, MOTOR.reactance);
      return [poles(contacts), motorRunUp(contacts, event.atS, baseOhm)];
    }
    case 'inrush':
      return connect(CORE.resistance, 0, CORE.saturatedReactance).map((contact, leg) => {
        const fluxRate = (volts: Float64Array): number =>
          (omegaRadS * (volts[contact.from] - volts[returnOf(leg)])) / (Math.SQRT2 * legVolts);
        return saturableCore(contact, event, CORE.residualFlux[leg], fluxRate);
      });
  }
}
