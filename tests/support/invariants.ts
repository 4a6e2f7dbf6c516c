import { brokenInvariants as findBroken } from "../../lab/studies/stress/invariants.js";
import { Tables } from "../../lab/studies/stress/tables.js";

/** What is wrong with the controller's tables. An empty list means nothing. */
export function brokenInvariants({ rig }) {
  return [...findBroken(new Tables(rig))];
}
