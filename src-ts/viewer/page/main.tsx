import { render } from "preact";
import { App } from "./app.js";
import { listenForKeys } from "./keys.js";
import { watchForWrites } from "./live.js";

watchForWrites();
listenForKeys();
render(<App />, document.body);
