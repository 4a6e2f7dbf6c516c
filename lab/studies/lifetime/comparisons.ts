/** The stages of which several can be named with commas, and the setting that lists those after the first. */
export const COMPARISONS = { scheme: "lifetime.compare", leveler: "lifetime.compareLevelers" } as const;
