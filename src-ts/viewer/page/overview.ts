import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Overview } from "../protocol.js";

/** Hands the overview to every view. */
export const OverviewContext = createContext<Overview | null>(null);

/** What is being viewed. No view is shown before it has loaded. */
export function useOverview(): Overview {
  return useContext(OverviewContext) as Overview;
}
