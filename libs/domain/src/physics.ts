/** Exact, by the definition of the metre. */
export const LIGHT_M_PER_S = 299_792_458;
