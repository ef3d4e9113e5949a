import {
  type Conductor,
  DEFAULT_PERMITTIVITY,
  GMR_PER_RADIUS,
  insulationFaradsPerM,
  MU0,
  ringOf,
  tapeScreen,
} from '../conductors.js';
import type { Element } from './circuit.js';

/** What OpenDSS takes when only one of the two resistances is given. */
const AC_PER_DC = 1.02;

/** The metres in one unit of each kind of quantity. */
interface Units {
  resistance: number;
  gmr: number;
  radius: number;
}

/**
 * A WireData, CNData or TSData.
 * @param skinHz Derives the resistance from Rdc at this frequency, as OpenDSS does with its default earth model.
 */
export function readConductor(element: Element, skinHz?: number): Conductor {
  const unit = (...properties: string[]): number | undefined => element.last(...properties)?.metres();
  const units = {
    resistance: unit('runits') ?? 1,
    gmr: unit('gmrunits') ?? unit('radunits') ?? 1,
    radius: unit('radunits') ?? unit('gmrunits') ?? 1,
  };
  const [size, gmr] = [element.last('radius', 'diam'), element.last('gmrac')];
  const [dc, ac] = [element.last('rdc')?.positive(), element.last('rac')?.positive()];
  const statedRadiusM = size && (size.positive() * units.radius) / (size.property === 'diam' ? 2 : 1);
  const gmrM = gmr ? gmr.positive() * units.gmr : statedRadiusM && statedRadiusM * GMR_PER_RADIUS;
  const acOhm = ac ?? (dc && dc * AC_PER_DC);
  if (!gmrM) throw element.error('has no GMRac, Radius or Diam');
  if (!acOhm) throw element.error('has no Rac or Rdc');
  const dcOhmPerM = (dc ?? acOhm / AC_PER_DC) / units.resistance;
  return {
    ohmPerM: skinHz === undefined ? acOhm / units.resistance : withSkinEffect(dcOhmPerM, skinHz),
    gmrM,
    radiusM: statedRadiusM ?? gmrM / GMR_PER_RADIUS,
    screen: element.elementClass.name === 'WireData' ? undefined : readScreen(element, units),
  };
}

/** The usual rational form of the Bessel functions' ratio for a round wire. */
function withSkinEffect(dcOhmPerM: number, frequencyHz: number): number {
  const depthRatio = ((2 * frequencyHz * MU0) / dcOhmPerM) ** 2;
  return dcOhmPerM * (1 + depthRatio / (192 + 0.8 * depthRatio));
}

function readScreen(element: Element, units: Units): Conductor['screen'] {
  const metres = (property: string): number => element.required(property).positive() * units.radius;
  const outerM = metres('diains') / 2;
  const innerM = outerM - metres('inslayer');
  if (innerM <= 0) throw element.error('has an InsLayer of half its DiaIns or more');
  const faradsPerM = insulationFaradsPerM(innerM, outerM, element.last('epsr')?.positive() ?? DEFAULT_PERMITTIVITY);
  const isTape = element.elementClass.name === 'TSData';
  const [overM, thicknessM] = (isTape ? ['diashield', 'tapelayer'] : ['diacable', 'diastrand']).map(metres);
  const radiusM = (overM - thicknessM) / 2;
  if (radiusM <= 0) throw element.error('has a screen that is thicker than it is wide');
  if (isTape) {
    const lapPercent = element.last('tapelap')?.number() ?? 20;
    if (lapPercent >= 100) throw element.error('has a TapeLap of 100 % or more');
    return tapeScreen(overM, thicknessM, lapPercent, faradsPerM);
  }
  const strands = element.last('k')?.count(1000) ?? 2;
  const strandGmr = element.last('gmrstrand')?.positive();
  const strandGmrM = strandGmr === undefined ? (GMR_PER_RADIUS * thicknessM) / 2 : strandGmr * units.gmr;
  const strand = { ohmPerM: element.required('rstrand').positive() / units.resistance, gmrM: strandGmrM };
  return { ...ringOf(strand, strands, radiusM), faradsPerM };
}
