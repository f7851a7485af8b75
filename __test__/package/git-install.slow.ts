import { pathToFileURL } from "node:url";
import { beforeAll, describe } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";
import { suiteFolder } from "../support/temp.js";
import { installInto } from "./project.js";
import { itWorksAsDocumented } from "./quick-start.js";

describe("the last commit, installed from a git URL", () => {
  const project = suiteFolder();

  beforeAll(() => installInto(project, [`git+${pathToFileURL(ROOT)}`]), 3_600_000);

  itWorksAsDocumented(project);
});
