import proj4, { type Converter } from 'proj4';
import definitions from 'proj4-list';
import { InputError } from '#domain';
import { quoted } from '../text/index.js';
import { isInDegrees, type ToDegrees } from './geography.js';

/** A real definition in WKT is a kilobyte or two. */
const LONGEST_DEFINITION = 20_000;

/** The conversion from a system given as an EPSG code in any usual spelling, as a PROJ string or as WKT. */
export function projectionOf(crs: string, place: string): ToDegrees {
  const refusal = (reason: string): InputError =>
    new InputError(`the coordinate system ${quoted(crs)} ${reason}`, place);
  if (crs.length > LONGEST_DEFINITION) throw refusal('is too long');
  const code = /^(?:[\w:/.]*epsg[:/ ]+(?:[\d.]+[:/])?)?(\d{4,6})$/i.exec(crs)?.[1];
  let converter: Converter;
  try {
    converter = proj4(code ? definitions[`EPSG:${code}`][1] : crs, 'WGS84');
  } catch {
    throw refusal('is not known; give an EPSG code such as EPSG:25832, a PROJ string or WKT');
  }
  return ({ x, y }) => {
    try {
      const [longitude, latitude] = converter.forward([x, y]);
      if (isInDegrees({ x: longitude, y: latitude })) return { x: longitude, y: latitude };
    } catch {
      // proj4 throws for some points outside a projection, and gives no number for others.
    }
    throw refusal(`does not hold the position ${x}, ${y}`);
  };
}
