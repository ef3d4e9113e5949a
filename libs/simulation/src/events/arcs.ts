import type { Random } from '#numerics';
import { type Contact, contactAmps, type Controller } from '../circuit/circuit.js';
import type { Fault } from '../scenario.js';
import { type Command, commandAt } from './poles.js';

/** The voltage of an arc's column as it lengthens, and as it varies from one half cycle to the next. */
export class ArcColumn {
  private scatter = 1;
  private drawnAtS = -Infinity;

  constructor(
    private readonly fault: Fault,
    private readonly halfCycleS: number,
    private readonly random: Random,
  ) {}

  voltsAt(timeS: number): number {
    const { atS, arcVolts = 0, arcGrowthPerS = 0 } = this.fault;
    return arcVolts * this.scatter * Math.min(LONGEST_ARC, 1 + arcGrowthPerS * Math.max(0, timeS - atS));
  }

  passZero(timeS: number): void {
    if (timeS - this.drawnAtS < this.halfCycleS / 2) return;
    this.drawnAtS = timeS;
    this.scatter = Math.exp((this.fault.arcScatter ?? 0) * this.random.normal());
  }
}

/** Assumed: beyond this many times its first length, an arc finds a shorter way. */
const LONGEST_ARC = 4;

/** v = R i + U sign(i). It strikes when the voltage across it exceeds U, and goes out when its current would reverse. */
export function squareWaveArc(contact: Contact, column: ArcColumn, commands: readonly Command[]): Controller {
  return {
    react(timeS, volts) {
      if (contact.closed) {
        if (contactAmps(contact, volts) * contact.dropVolts > 0) return false;
        contact.closed = false;
        column.passZero(timeS);
        return true;
      }
      const gapVolts = volts[contact.from] - volts[contact.to];
      if (!commandAt(commands, timeS)?.close || Math.abs(gapVolts) <= column.voltsAt(timeS)) return false;
      contact.closed = true;
      contact.dropVolts = Math.sign(gapVolts) * column.voltsAt(timeS);
      return true;
    },
  };
}

/** A spark leaves a channel that would carry this current at the arc's voltage. */
const STRIKE_A = 100;
const LEAST_CONDUCTANCE_S = 1e-7;
/** The matrix is factored again when the arc's resistance has moved by this share of the contact's. */
const MOST_OHM_DRIFT = 0.2;

/**
 * Kizilcay's arc, in series with the fault's resistance:  tau dg/dt = |i| / U - g,  v = (R + 1/g) i.
 * The matrix holds a resistance near R + 1/g, and the rest is a voltage drop at the extrapolated current.
 */
export function laggingArc(contact: Contact, column: ArcColumn, timeConstantS: number): Controller {
  const seriesOhm = contact.ohm;
  let [conductanceS, amps, change] = [0, 0, 0];
  return {
    prepare(timeS) {
      if (!contact.closed) [conductanceS, amps, change] = [STRIKE_A / column.voltsAt(timeS), 0, 0];
      const ohm = seriesOhm + 1 / conductanceS;
      const drifted = Math.abs(ohm - contact.ohm) > MOST_OHM_DRIFT * contact.ohm;
      if (drifted) contact.ohm = ohm;
      contact.dropVolts = (ohm - contact.ohm) * (amps + change);
      return drifted;
    },
    follow(timeS, volts, spanS) {
      if (!contact.closed) return;
      const now = contactAmps(contact, volts);
      if (now * amps < 0) column.passZero(timeS);
      [amps, change] = [now, now - amps];
      const steadyS = Math.abs(amps + change / 2) / column.voltsAt(timeS);
      conductanceS = Math.max(
        LEAST_CONDUCTANCE_S,
        steadyS + (conductanceS - steadyS) * Math.exp(-spanS / timeConstantS),
      );
    },
  };
}
