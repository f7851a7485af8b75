import { pathToFileURL } from "node:url";
import { beforeAll, describe } from "vitest";
import { suiteFolder } from "../support/temp.js";
import { installInto, itWorksAsDocumented, ROOT } from "./project.js";

describe("the last commit, installed from a git URL", () => {
  const project = suiteFolder();

  beforeAll(() => installInto(project, `git+${pathToFileURL(ROOT)}`), 3_600_000);

  itWorksAsDocumented(project);
});
