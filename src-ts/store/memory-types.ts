/** The kinds of statement that a memory can be. */
export const MEMORY_TYPES = ["memory", "correction", "preference", "fact"] as const;
