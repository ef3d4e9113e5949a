import {
  type Conductor,
  DEFAULT_PERMITTIVITY,
  GMR_PER_RADIUS,
  insulationFaradsPerM,
  ringOf,
  tapeScreen,
} from '../conductors.js';
import type { CimObject } from './graph.js';

/** An OverheadWireInfo, a ConcentricNeutralCableInfo or a TapeShieldCableInfo, all in metres. */
export function conductorOf(wire: CimObject): Conductor {
  const gmrM = wire.positive('gmr') ?? GMR_PER_RADIUS * wire.requiredPositive('radius');
  const core = {
    ohmPerM: wire.requiredPositive('rAC25', 'rAC50', 'rAC75', 'rDC20'),
    gmrM,
    radiusM: wire.positive('radius') ?? gmrM / GMR_PER_RADIUS,
  };
  return wire.type.endsWith('CableInfo') ? { ...core, screen: screenOf(wire) } : core;
}

function screenOf(cable: CimObject): Conductor['screen'] {
  const outerM = cable.requiredPositive('diameterOverInsulation') / 2;
  const thicknessM = cable.positive('insulationThickness');
  const innerM = thicknessM ? outerM - thicknessM : cable.requiredPositive('diameterOverCore') / 2;
  if (innerM <= 0 || innerM >= outerM) throw cable.error('its insulation does not fit its diameter');
  const faradsPerM = insulationFaradsPerM(
    innerM,
    outerM,
    cable.positive('relativePermittivity') ?? DEFAULT_PERMITTIVITY,
  );
  if (cable.type === 'TapeShieldCableInfo') {
    const tapeM = cable.requiredPositive('tapeThickness');
    return tapeScreen(
      cable.requiredPositive('diameterOverScreen') + 2 * tapeM,
      tapeM,
      cable.number('tapeLap') ?? 20,
      faradsPerM,
    );
  }
  const strandM = cable.requiredPositive('neutralStrandRadius');
  const strand = {
    ohmPerM: cable.requiredPositive('neutralStrandRDC20'),
    gmrM: cable.positive('neutralStrandGmr') ?? GMR_PER_RADIUS * strandM,
  };
  const radiusM = cable.requiredPositive('diameterOverNeutral') / 2 - strandM;
  return { ...ringOf(strand, cable.requiredPositive('neutralStrandCount'), radiusM), faradsPerM };
}
