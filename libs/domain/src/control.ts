import type { Calibration } from './calibration.js';
import type { Place } from './event.js';

interface ControlBase {
  id: string;
  feederId: string;
  timeNs: bigint;
}

export interface OperatorAction extends ControlBase {
  subject: 'action';
  eventId: string;
  action: 'acknowledge' | 'comment' | 'close' | 'reopen' | 'confirm';
  user: string;
  text?: string;
  /** Where the crew found the fault, for `confirm`. */
  place?: Place;
}

export interface CalibrationChange extends ControlBase {
  subject: 'calibration';
  user: string;
  calibration: Calibration;
}

/** Asks an injecting unit for a pulse. */
export interface PulseRequest extends ControlBase {
  subject: 'pulse';
  monitorId: string;
}

export type ControlMessage = OperatorAction | CalibrationChange | PulseRequest;
