// An invented agent's memory, with something for every view.

import { LociDB, type MemorizeOptions } from "../../src-ts/index.js";

const DAY_MS = 86_400_000;
const ATLAS = "project:atlas";

/** The texts that tests look for. */
export const TEXT = {
  firstRegion: "Atlas is deployed on AWS in us-east-1.",
  secondRegion: "Atlas moved to Google Cloud, and is deployed in us-central1.",
  region:
    "Atlas is deployed on Google Cloud in europe-west4, so that customer data stays in the EU.",
  oldLimit: "The public API allows 100 requests a minute for each key.",
  newLimit: "The public API allows 500 requests a minute for each key.",
  allergy: "Mara is allergic to peanuts, so team lunches need checking.",
  forgotten: "The staging password is on the whiteboard.",
  incident: "The outage on the 4th came from an expired TLS certificate on the load balancer.",
};

type Row = [daysAgo: number, content: string, tags: string, options?: MemorizeOptions];

// biome-ignore format: a table
const ROWS: Row[] = [
  [118, "Atlas is a route planner for cargo bikes, written in TypeScript and Rust.", "atlas", { type: "fact" }],
  [112, "Mara prefers short pull requests with one idea in each.", "reviews", { type: "preference", scope: "user:mara" }],
  [104, "We chose PostgreSQL with PostGIS because every query is spatial.", "database", { type: "fact", author: "Tomas" }],
  [97, "Map tiles come from our own server, which rebuilds them every Sunday.", "maps"],
  [96, TEXT.oldLimit, "api", { type: "fact", author: "Tomas" }],
  [88, "Tomas owns the routing engine, and Ines owns the mobile apps.", "team"],
  [83, TEXT.allergy, "team", { scope: "user:mara" }],
  [76, "Database migrations run before the deploy, never during it.", "database deploy", { author: "Tomas" }],
  [70, "Releases go out on Tuesday mornings. Nobody deploys on a Friday.", "deploy", { type: "preference", author: "Ines" }],
  [69, "A deploy is rolled back if errors pass 2% for five minutes.", "deploy monitoring", { author: "Ines" }],
  [61, "Steep hills cost triple in the routing model when a bike is loaded.", "routing"],
  [55, "Backups are taken nightly and kept for 35 days.", "database"],
  [48, "Mara wants answers that lead with the conclusion.", "style", { type: "preference", scope: "user:mara" }],
  [47, "Staging runs on a single Cloud Run service, and is deployed from every merge to main.", "cloud deploy", { type: "fact", author: "Tomas" }],
  [41, "Couriers in Utrecht asked for routes that avoid cobblestones.", "routing customers", { author: "Ines" }],
  [34, TEXT.incident, "incident cloud", { author: "Tomas", source: { path: "docs/incidents/tls.md", title: "Incident report: TLS" } }],
  [33, "Certificates now renew themselves, with an alert 14 days before expiry.", "incident monitoring"],
  [27, "The Android app caches tiles for offline use, up to 200 MB.", "maps mobile", { author: "Ines" }],
  [20, "Production servers scale from 3 to 12 instances, by request latency.", "cloud", { type: "fact", author: "Mara" }],
  [19, "Billing is by active courier, counted on the last day of the month.", "customers"],
  [12, TEXT.newLimit, "api", { type: "fact", author: "Mara" }],
  [6, "Ferries count as bike paths in Amsterdam, with a ten-minute wait.", "routing maps"],
  [5, "The next release adds battery range to route planning.", "routing deploy", { author: "Ines" }],
  [2, "Mara is away for the first week of next month. Ask Tomas about the cloud bill.", "team cloud"],
];

/** The ids that tests need, and the days on which things were stored. */
export interface Sample {
  ids: Record<keyof typeof TEXT, string>;
  live: number;
  /** As `2026-03-01`. */
  dayOf(daysAgo: number): string;
}

/** Writes the sample to a new file, with the bundled model. */
export async function writeSample(path: string): Promise<Sample> {
  const today = Date.now();
  let now = new Date();
  const on = (daysAgo: number): Date => (now = new Date(today - daysAgo * DAY_MS));
  const db = await LociDB.open(path, { clock: () => now, durability: "normal" });
  const idOf = new Map<string, string>();
  const note = ({ content, id }: { content: string; id: string }): string => {
    idOf.set(content, id);
    return id;
  };

  const common = { scope: ATLAS, autoLink: 2 };
  on(120);
  const first = note(await db.memorize(TEXT.firstRegion, { ...common, entities: ["cloud"] }));
  for (const [daysAgo, content, tags, options] of ROWS) {
    on(daysAgo);
    note(await db.memorize(content, { ...common, entities: tags.split(" "), ...options }));
  }
  on(64);
  const second = note(await db.correct(first, TEXT.secondRegion, { autoLink: 0 }));
  on(23);
  const source = {
    url: "https://wiki.example/atlas/adr-014",
    title: "ADR 14: Keep data in the EU",
  };
  const options = { ...common, entities: ["cloud", "deploy"], author: "Mara", source };
  const region = note(await db.correct(second, TEXT.region, options));
  on(15);
  await db.forget(note(await db.memorize(TEXT.forgotten, common)));
  on(3);
  await db.storeTrace({
    query: "Can we promise Velo Cargo that their data never leaves Europe?",
    response: "Yes. Atlas runs in europe-west4, which was chosen for that reason.",
    memoryIds: [region],
    scope: ATLAS,
  });
  await db.updatePersona({ name: "Mara", role: "Engineering lead on Atlas" });

  const { graph } = db;
  const add = (label: string, name: string) => graph.addNode([label], { name });
  const [atlas, mara, tomas] = [
    add("Project", "Atlas"),
    add("Person", "Mara"),
    add("Person", "Tomas"),
  ];
  const [ines, engine] = [add("Person", "Ines"), add("Project", "Routing engine")];
  const decision = graph.recordDecision("Host in the Netherlands");
  graph.addEdges([
    { from: mara, label: "LEADS", to: atlas },
    { from: tomas, label: "OWNS", to: engine },
    { from: ines, label: "WORKS_ON", to: atlas },
    { from: engine, label: "PART_OF", to: atlas },
    { from: region, label: "ABOUT", to: atlas },
    { from: decision, label: "DERIVED_FROM", to: region },
    { from: decision, label: "CREATED_BY", to: mara },
    { from: idOf.get(TEXT.incident) as string, label: "REPORTED_BY", to: tomas },
  ]);
  add("Person", "Nobody's colleague");

  const { total } = await db.count();
  await db.close();
  const ids = Object.entries(TEXT).map(([name, text]) => [name, idOf.get(text)]);
  return {
    ids: Object.fromEntries(ids),
    live: total,
    dayOf: (daysAgo) => on(daysAgo).toISOString().slice(0, 10),
  };
}
