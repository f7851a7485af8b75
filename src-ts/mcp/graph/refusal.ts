import { LociError, type LociErrorCode } from "../../errors.js";

/** An error for which liel's tools have a code of their own. */
export class Refusal extends LociError {
  readonly lielCode: string;

  constructor(lielCode: string, message: string, code: LociErrorCode = "INVALID_ARGUMENT") {
    super(code, message);
    this.lielCode = lielCode;
  }
}
