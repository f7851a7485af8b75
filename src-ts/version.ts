/** The version of this package. The addon must have been built as the same one. */
export const VERSION: string = "0.1.0";
