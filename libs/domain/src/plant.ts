/** What is known of a piece of plant. Steps count from neutral, and `bankIn` is 1 or 0 for a whole bank. */
export const PLANT_QUANTITIES = ['tapStep', 'tapPu', 'bankIn', 'bankSteps', 'outputW', 'coilA'] as const;
export type PlantQuantity = (typeof PLANT_QUANTITIES)[number];
